using Ingest.Parsers.Framing.Probing;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;
using Ingest.Parsers.State;

namespace Ingest.Parsers.Framing.Recovery;

/// <summary>A file's header in the midst of an input.</summary>
/// <param name="Difference">A field that records use, and in which it differs from the input's own header.</param>
internal sealed record LaterHeader(long Start, long End, Field? Difference, StateSnapshot? FirstState);

/// <summary>Finds the headers of further files, in an input that is several files end to end.</summary>
internal sealed class LaterHeaders(ReadPlan plan, FrameReader reader, RecordArea area)
{
    private const int ScanBytes = 4096;
    private const int MaxHeaderBytes = 64 << 10;

    private readonly IReadOnlyList<byte[]> _marks = plan.Frames.HeaderMarks;

    /// <summary>
    /// No mark starts in this range. A search asks about every offset, so one scan must answer for many.
    /// </summary>
    private long _clearFrom;
    private long _clearTo;

    /// <summary>Whether the bytes that a header starts with stand at an offset.</summary>
    public bool HasMarkAt(long offset) => FindMark(offset, offset + 1) is not null;

    public LaterHeader? At(long offset) => Find(offset, offset + 1);

    /// <summary>The first header that starts in a range.</summary>
    public LaterHeader? Find(long from, long before)
    {
        while (FindMark(from, before) is { } start)
        {
            if (Read(start) is { } header)
            {
                return header;
            }

            from = start + 1;
        }

        return null;
    }

    /// <summary>Where the next header starts that suits the input's own, or else where the input ends.</summary>
    public long FindEndOfOtherFiles(LaterHeader other, long giveUpAt)
    {
        var from = other.End;
        while (from < giveUpAt && !reader.IsEnd(from))
        {
            reader.LetGoBefore(from);
            var to = Math.Min(from + reader.Window.Cover(from, from + ScanBytes).Length, reader.Stop);
            var header = Find(from, to);
            if (header is { Difference: null })
            {
                return header.Start;
            }

            from = header?.End ?? to;
        }

        return from;
    }

    private long? FindMark(long from, long before)
    {
        before = Math.Min(before, reader.Stop);
        while (_marks.Count > 0 && from < before)
        {
            if (from >= _clearFrom && from < _clearTo)
            {
                from = _clearTo;
                continue;
            }

            var bytes = reader.Window.Cover(from, from + ScanBytes + _marks[0].Length - 1);
            var clear = ScanBytes;
            foreach (var mark in _marks)
            {
                var found = bytes.IndexOf(mark);
                if (found >= 0)
                {
                    clear = Math.Min(clear, found);
                }
            }

            if (clear == 0 || bytes.IsEmpty)
            {
                return clear == 0 ? from : null;
            }

            _clearFrom = from;
            _clearTo = from + clear;
        }

        return null;
    }

    private LaterHeader? Read(long start)
    {
        var bytes = reader.Window.Cover(start, Math.Min(start + MaxHeaderBytes, reader.Stop)).ToArray();
        var interpreter = new Interpreter(plan.Options.Limits, new ReadMode { ChecksUsual = true });
        try
        {
            var other = RecordArea.Open(plan.Records, plan.Begin(new MemorySource(bytes), interpreter), interpreter);
            var difference = FindDifference(area.Top, other.Top);
            var header = new LaterHeader(start, start + other.Start, difference, other.FirstPlace.Context.State);

            // A header that was cut short takes its last fields from the one after it.
            var isTorn = header.Difference is not null && FindMark(start + 1, header.End) is not null;
            return isTorn ? null : header;
        }
        catch (DataException)
        {
            return null;
        }
    }

    private Field? FindDifference(Node own, Node other)
    {
        var used = own.Type.Sequence.Where(field => field != area.Field && plan.Use.InRecord.Contains(field));
        foreach (var field in used)
        {
            var ownSlot = own.Slots[field.Slot];
            var otherSlot = other.Slots[field.Slot];
            if (ownSlot?.Value is Node ownNode && otherSlot?.Value is Node otherNode && ownNode.Type == otherNode.Type)
            {
                if (FindDifference(ownNode, otherNode) is { } inner)
                {
                    return inner;
                }
            }
            else if (!BytesOf(ownSlot).SequenceEqual(BytesOf(otherSlot)))
            {
                return field;
            }
        }

        return null;
    }

    private static ReadOnlySpan<byte> BytesOf(Slot? slot) =>
        slot?.Range is { } range ? range.Source.Read(range.Start, (int)(range.End - range.Start)).Span : default;
}

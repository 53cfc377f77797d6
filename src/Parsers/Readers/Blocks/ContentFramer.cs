using Ingest.Parsers.Buffers;
using Ingest.Parsers.Framing;
using Ingest.Parsers.Framing.Contents;
using Ingest.Parsers.Framing.Probing;
using Ingest.Parsers.Inputs;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Readers.Blocks;

/// <summary>
/// Frames the records in a block's content. Sound content takes one pass of compiled code. Anything else goes to an
/// <see cref="InputFramer"/>, which treats it as a small file.
/// </summary>
/// <param name="probes">Those of the plan for the content.</param>
internal sealed class ContentFramer(ProbePool probes)
{
    /// <summary>Once a content has this many rejects, the rest of it is one more.</summary>
    public const int MaxRejects = 10_000;

    private const int StepBytes = 1 << 20;

    private readonly FramedBatch _found = new();

    /// <summary>The working memory of the thread that is framing.</summary>
    public RecordCursor Cursor { get; set; } = null!;

    /// <summary>The batch's buffer, which the contents are copied to.</summary>
    public ByteBuffer Buffer { get; set; } = null!;

    public ReadPlan Plan => probes.Plan;

    /// <summary>The reject for what is left of a content that has had too many.</summary>
    public static Reject RejectRest(Checkpoint start, long end, ReadOnlyMemory<byte> bytes, Limits limits)
    {
        var reason = $"the records before these reach the limit of {MaxRejects} rejects for one block";
        var data = bytes[..(int)Math.Min(end - start.Offset, limits.MaxRejectBytes)].ToArray();
        var key = new RecordKey(0, start.Offset);
        return new Reject(key, end - start.Offset, RejectKind.Limit, reason, data) { Context = start.Context };
    }

    /// <summary>Frames content in which every record ends, and moves the context on past them.</summary>
    public FramedContent FrameWhole(BlockContent content, ref ReadContext context)
    {
        var framed = new FramedContent(
            content.Key,
            content.Area,
            content.Start - Buffer.Length,
            content.Start + content.Bytes.Length
        );
        Buffer.Write(content.Bytes.Span);
        var start = new Checkpoint(content.Start, Index: 0, context);
        var status = Skim(framed, start, content.End);
        var rest = content.Bytes.Span[(int)(Math.Min(Cursor.Offset, content.End) - content.Start)..content.Length];
        var hasAll =
            status == ReadStatus.Ended
            || Cursor.Index == content.Area.Count
            || content.Area.Field.Repeat == Repeat.ToEnd;
        if (status.IsGood() && hasAll && IsFiller(rest))
        {
            framed.SkippedBytes = rest.Length;
            context = Accept(framed, start).Context;
        }
        else
        {
            var until = content.End < framed.VisibleEnd ? content.End : long.MaxValue;
            context = FrameWithCare(framed, start, new Extent(Stop: long.MaxValue, until, IsComplete: true)).Context;
        }

        return framed;
    }

    /// <summary>Reads usual records until one starts at or after the stop. The cursor says how far it got.</summary>
    public ReadStatus Skim(FramedContent content, Checkpoint from, long stop)
    {
        content.Show(Buffer, Cursor);
        Cursor.Aim(from);
        Cursor.StopOffset = stop;
        Cursor.StopIndex = content.Area.Count;
        return Plan.SkimUsual.Fastest(Cursor);
    }

    /// <summary>Adds the records that were just skimmed, and returns the place after them.</summary>
    public Checkpoint Accept(FramedContent content, Checkpoint start)
    {
        var end = Cursor.Position;
        if (end.Index > start.Index)
        {
            content.Stretches.Add(new FrameStretch(start, end));
        }

        return end;
    }

    /// <summary>Adds records and damage, and returns the place at which that stopped.</summary>
    public Checkpoint FrameWithCare(FramedContent content, Checkpoint from, Extent extent)
    {
        var framer = new InputFramer(probes, InputOf(content, from, extent.IsComplete), new ReaderStatus());
        framer.Seek(from, extent.Until);
        var place = from;
        Checkpoint? rest = null;
        while (place.Offset < extent.Stop && ReadMore(framer, extent))
        {
            // Past the limit, framing goes on only so that the next block starts in step with the records.
            if (content.Rejects.Count < MaxRejects)
            {
                AddFound(content);
            }
            else
            {
                rest ??= place;
            }

            place = _found.IsDamagedTail ? Plan.AfterDamage(framer.Position) : framer.Position;
        }

        if (rest is { } start)
        {
            var bytes = content.BytesFrom(start.Offset, Buffer);
            content.Rejects.Add(RejectRest(start, place.Offset, bytes, Plan.Options.Limits));
        }

        return place;
    }

    /// <summary>The first record in content that may start inside one; null if none is sure yet.</summary>
    public long? FindFooting(FramedContent content, Checkpoint from, bool isComplete)
    {
        var input = InputOf(content, from, isComplete);
        var reader = new FrameReader(Plan, input);
        using var lease = probes.Borrow();
        reader.Use(lease.Probe);
        reader.Window.KeepFrom = from.Offset;
        var footing = new StretchFinder(Plan, input, reader, long.MaxValue).FindFooting(from);
        return reader.RanDry || footing >= content.VisibleEnd ? null : footing;
    }

    /// <summary>Zeros may fill a block after the last of its records, and so may the 0xff of erased flash.</summary>
    private static bool IsFiller(ReadOnlySpan<byte> rest) =>
        !rest.ContainsAnyExcept((byte)0) || !rest.ContainsAnyExcept(byte.MaxValue);

    /// <summary>The framer speaks of an input, and of a header that counts its records.</summary>
    private static Reject Reword(Reject reject)
    {
        if (reject.Reason == Reject.AfterLastField)
        {
            var context = reject.Context with { Overhang = OverhangFormat.Unaligned };
            return reject with { Reason = "these bytes follow the last record of their block", Context = context };
        }

        return reject.ByteCount > 0
            ? reject
            : reject with
            {
                Reason = "truncated block: it ends before the last of its records",
            };
    }

    private void AddFound(FramedContent content)
    {
        content.Stretches.AddRange(_found.Stretches);
        content.SkippedBytes += _found.SkippedBytes;
        foreach (var reject in _found.Rejects)
        {
            if (reject.Reason == Reject.AfterLastField && IsFiller(content.BytesFrom(reject.Key.Offset, Buffer).Span))
            {
                content.SkippedBytes += reject.ByteCount;
            }
            else
            {
                content.Rejects.Add(Reword(reject));
            }
        }
    }

    private bool ReadMore(InputFramer framer, Extent extent)
    {
        var isRead = framer.ReadBatch(_found, (int)Math.Min(StepBytes, extent.Stop - framer.Position.Offset));
        return isRead && !(_found.IsDamagedTail && extent.KeepsTail);
    }

    private FramedInput InputOf(FramedContent content, Checkpoint from, bool isComplete) =>
        new(new MemoryInput(content.BytesFrom(from.Offset, Buffer), from.Offset), content.Area, isComplete);

    /// <param name="Stop">No record or damage is begun at or after this offset.</param>
    /// <param name="Until">None reaches past this one.</param>
    /// <param name="IsComplete">No bytes follow the visible ones.</param>
    internal readonly record struct Extent(long Stop, long Until, bool IsComplete)
    {
        /// <summary>A damaged end in which no record was found is left for later.</summary>
        public bool KeepsTail { get; init; }
    }
}

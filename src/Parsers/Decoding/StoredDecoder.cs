using Ingest.Parsers.Analysis;
using Ingest.Parsers.Framing;
using Ingest.Parsers.Inputs;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Readers;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Decoding;

/// <summary>Decodes a stored range of an input that is no longer at hand, as if it stood at its old offset.</summary>
internal sealed class StoredDecoder(BatchDecoder decoder)
{
    private readonly ReadPlan _plan = decoder.Plan;
    private readonly InputReaders _readers = new(decoder.Plan);

    /// <summary>
    /// Appends the records that start at <paramref name="start"/>. What still does not decode is rejected again.
    /// </summary>
    /// <param name="header">The input up to its records. It is read, but not written.</param>
    public DecodeCounts Decode(
        ReadOnlyMemory<byte> header,
        ReadOnlyMemory<byte> stored,
        RecordKey start,
        ReadOnlyMemory<byte> attachment,
        RecordOutput output
    )
    {
        var offset = start.Position ?? start.Offset;
        var firstReject = output.Rejects.Count;
        var origin = new RecordOrigin(start.SourceId, start.Position is null ? null : start.Offset, attachment);
        DecodeCounts counts;
        try
        {
            var area = ReadHeader(header).Excerpt(new MemorySource(stored, offset), offset);
            var reader = _readers.OpenExcerpt(new Excerpt(stored, offset), area);

            // These bytes are kept nowhere else, so a reject for the rest of them keeps them all.
            counts = new WholeInputDecoder(decoder).Decode(reader, origin, output, keptRestBytes: stored.Length);
        }
        catch (DataException failure)
        {
            output.Rejects.Add(
                new Reject(
                    start,
                    stored.Length,
                    failure.Kind,
                    $"it cannot be decoded apart from its input: {failure.Message}",
                    stored.ToArray()
                )
            );
            counts = new DecodeCounts(0, 0, stored.Length, 0);
        }

        byte[]? messageHeader = null;
        for (
            var index = firstReject;
            index < output.Rejects.Count && start.Position is not null && !header.IsEmpty;
            index++
        )
        {
            output.Rejects[index] = output.Rejects[index] with { MessageHeader = messageHeader ??= header.ToArray() };
        }

        return counts;
    }

    private RecordArea ReadHeader(ReadOnlyMemory<byte> header)
    {
        var field = _plan.Records.Field;
        var usesIndex = field
            .ContentExpressions()
            .Append(field.Reading.SharedWindow()?.Size)
            .OfType<Expr>()
            .SelectMany(LayoutWalk.Parts)
            .Any(part => part is CurrentIndex);
        if (_plan.NeedsRandomAccess || usesIndex)
        {
            throw new DataException(
                RejectKind.Invalid,
                "records of this layout depend on their place in it; forget the source and load it again",
                null,
                0,
                0
            );
        }

        var interpreter = decoder.Cursor.Interpreter;
        var top = _plan.Begin(new MemorySource(header), interpreter);
        var needsHeader =
            _plan.Use.HeaderField is not null
            || _plan.Records.Containers.Any(container =>
                container.UserTypes().Any(type => type.EndianSwitch is not null || type.Parameters.Any())
            );
        if (!needsHeader)
        {
            return RecordArea.WithoutHeader(_plan.Records, top);
        }

        // Left for later, an instance that points past the header would read the stored bytes in the place of its own.
        var area = RecordArea.Open(_plan.Records, top, interpreter);
        InputHeader.VisitInstances(top, area, _plan.Use.InRecord, ReadInstance);
        return area;
    }

    private Value? ReadInstance(Node node, Field field)
    {
        try
        {
            return decoder.Cursor.Interpreter.Get(node, field);
        }
        catch (DataException failure)
        {
            return failure.NeededEnd is null
                ? null
                : throw new DataException(
                    RejectKind.Invalid,
                    $"its records use '{field.Name}', which lies outside the header; "
                        + "forget the source and load it again",
                    null,
                    0,
                    0
                );
        }
    }

    private sealed class Excerpt(ReadOnlyMemory<byte> stored, long start) : IInputBytes
    {
        public long Length => start + stored.Length;

        public int Read(long offset, Span<byte> destination) =>
            offset < start ? 0 : new MemoryInput(stored).Read(offset - start, destination);
    }
}

using Ingest.Parsers.Analysis;
using Ingest.Parsers.Framing;
using Ingest.Parsers.Inputs;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Rows;

namespace Ingest.Parsers.Decoding;

/// <summary>Decodes a stored range of an input that is no longer at hand, as if it stood at its old offset.</summary>
internal sealed class StoredDecoder(
    BatchDecoder decoder,
    ReadOnlyMemory<byte> header,
    ReadOnlyMemory<byte> stored,
    RecordKey start
) : IInputBytes
{
    private readonly LoadPlan _plan = decoder.Plan;
    private readonly long _offset = start.Position ?? start.Offset;

    public long Length => _offset + stored.Length;

    public int Read(long offset, Span<byte> destination) =>
        offset < _offset ? 0 : new MemoryInput(stored).Read(offset - _offset, destination);

    public DecodeCounts Decode(byte[] cells, RowBatch rows)
    {
        var firstReject = rows.Rejects.Count;
        var origin = new RowOrigin(start.SourceId, start.Position is null ? null : start.Offset, cells);
        DecodeCounts counts;
        try
        {
            var area = ReadHeader().Excerpt(new MemorySource(stored, _offset), _offset);
            var framer = InputFramer.ForExcerpt(_plan, this, area);

            // These bytes are kept nowhere else, so a reject for the rest of them keeps them all.
            counts = decoder.DecodeAll(framer, new FramedBatch(), origin, rows, keptRestBytes: stored.Length);
        }
        catch (DataException failure)
        {
            rows.Rejects.Add(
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
            index < rows.Rejects.Count && start.Position is not null && !header.IsEmpty;
            index++
        )
        {
            rows.Rejects[index] = rows.Rejects[index] with { MessageHeader = messageHeader ??= header.ToArray() };
        }

        return counts;
    }

    private RecordArea ReadHeader()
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

        var interpreter = decoder.Run.Interpreter;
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
            return decoder.Run.Interpreter.Get(node, field);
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
}

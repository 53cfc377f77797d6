using Ingest.Parsers.Analysis;
using Ingest.Parsers.Inputs;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Readers;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Decoding;

/// <summary>Decodes a stored range of an input that is no longer at hand, as if it stood at its old offset.</summary>
internal sealed class StoredDecoder(BatchDecoder decoder, WholeInputDecoder whole)
{
    private readonly ReadPlan _plan = decoder.Plan;

    /// <summary>What the records of the last call have left for those after them.</summary>
    public ReadContext EndContext { get; private set; }

    private StoredContentDecoder Contents => field ??= new StoredContentDecoder(_plan.Blocks!, decoder);

    /// <summary>
    /// Appends the records that start at <paramref name="start"/>. What still does not decode is rejected again.
    /// </summary>
    /// <param name="header">The input up to its records. It is read, but not written.</param>
    /// <param name="countedInBlock">For bytes from inside a block: the bytes of the input that they stand for.</param>
    public DecodeCounts Decode(
        ReadOnlyMemory<byte> header,
        ReadOnlyMemory<byte> stored,
        RecordKey start,
        ReadOnlyMemory<byte> attachment,
        RecordOutput output,
        ReadContext context = default,
        long? countedInBlock = null
    )
    {
        var isInMessage = start.Position is not null;
        var offset = start.Position ?? start.Offset;
        var origin = new RecordOrigin(start.SourceId, isInMessage ? start.Offset : null, attachment);
        var firstReject = output.Rejects.Count;
        DecodeCounts counts;
        try
        {
            var usable = _plan.Fits(context) ? context : _plan.State!.Unknown;
            usable = usable with { Overhang = context.Overhang };
            var area = ReadHeader(header);
            InputReader reader;
            if (countedInBlock is { } countedBytes)
            {
                reader = OpenContent(area, stored, offset, usable);
                counts = Contents.Decode(reader, origin, output, usable, countedBytes);
            }
            else
            {
                reader = Open(area, stored, start, usable);

                // These bytes are kept nowhere else, so a reject for the rest of them keeps them all.
                counts = whole.Decode(reader, origin, output, keptRestBytes: stored.Length);
            }

            EndContext = reader.Position.Context;
        }
        catch (DataException failure)
        {
            var reason = $"it cannot be decoded apart from its input: {failure.Message}";
            output.Rejects.Add(new Reject(start, stored.Length, failure.Kind, reason, stored.ToArray()));
            counts = DecodeCounts.OfRejected(stored.Length);
            EndContext = default;
        }

        if (isInMessage)
        {
            WholeInputDecoder.AttachHeader(header.Span, output, firstReject);
        }

        return counts;
    }

    private static bool DependsOnHeader(UserType container) =>
        container.EndianSwitch is not null || container.Parameters.Any();

    private InputReader Open(RecordArea area, ReadOnlyMemory<byte> stored, RecordKey start, ReadContext context)
    {
        if (start.Position is not null && _plan.Blocks is { IsProcessed: true })
        {
            throw NeedsWholeInput("its records would take the positions of those in the message's other blocks");
        }

        var offset = start.Position ?? start.Offset;
        var excerpt = area.Excerpt(new MemorySource(stored, offset), offset, context);
        return whole.Readers.OpenExcerpt(new MemoryInput(stored, offset), excerpt);
    }

    private InputReader OpenContent(RecordArea area, ReadOnlyMemory<byte> stored, long position, ReadContext context) =>
        Contents.FindObstacle(area, context) is { } obstacle
            ? throw NeedsWholeInput(obstacle)
            : Contents.Open(area, stored, position, context);

    private RecordArea ReadHeader(ReadOnlyMemory<byte> header)
    {
        if (_plan.NeedsRandomAccess || _plan.Records.Field.ItemsUseIndex())
        {
            throw NeedsWholeInput("records of this layout depend on their place in it");
        }

        var interpreter = decoder.Cursor.Interpreter;
        var top = _plan.Begin(new MemorySource(header), interpreter);
        var containers = _plan.Records.Containers.SelectMany(LayoutWalk.UserTypes);
        if (_plan.Use.HeaderField is null && !containers.Any(DependsOnHeader))
        {
            return RecordArea.WithoutHeader(_plan.Records, top);
        }

        // Left for later, an instance that points past the header would read the stored bytes in the place of its own.
        var area = RecordArea.Open(_plan.Records, top, interpreter);
        area.VisitInstances(_plan.Use.InRecord, ReadInstance);
        return area;
    }

    private Value? ReadInstance(Node node, Field field)
    {
        try
        {
            return decoder.Cursor.Interpreter.Get(node, field);
        }
        catch (DataException failure) when (failure.NeededEnd is not null)
        {
            throw NeedsWholeInput($"its records use '{field.Name}', which lies outside the header");
        }
        catch (DataException)
        {
            return null;
        }
    }

    private DataException NeedsWholeInput(string why)
    {
        var cause = $"{why}; {_plan.Options.Limits.Names.HowToReadAgain}";
        return new DataException(RejectKind.Invalid, cause, path: null, offset: 0, byteCount: 0);
    }
}

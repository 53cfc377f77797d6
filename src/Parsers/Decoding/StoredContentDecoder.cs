using Ingest.Parsers.Framing.Contents;
using Ingest.Parsers.Inputs;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Readers;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Decoding;

/// <summary>Decodes stored bytes from inside a block that is no longer at hand.</summary>
/// <param name="outer">The decoder of whole blocks, whose refusals hold here too.</param>
internal sealed class StoredContentDecoder(BlockPlan plan, BatchDecoder outer)
{
    private readonly BatchDecoder _decoder = new(plan.Content);

    private WholeInputDecoder Whole => field ??= new WholeInputDecoder(_decoder);

    /// <summary>Why the bytes cannot be decoded apart from their block; null if they can.</summary>
    public string? FindObstacle(RecordArea blocks, ReadContext context)
    {
        if (OverhangFormat.IsUnaligned(context))
        {
            return "no whole record starts with these bytes";
        }

        if (plan.UsesPlace)
        {
            return "records of this layout depend on their place in their block";
        }

        return HolderIn(blocks, context) is null ? "its records use fields of their block that were not kept" : null;
    }

    /// <param name="context">It has the fields of the block, if those were kept.</param>
    public InputReader Open(RecordArea blocks, ReadOnlyMemory<byte> stored, long position, ReadContext context)
    {
        var source = new MemorySource(stored, position);
        var area = blocks.OfContent(
            HolderIn(blocks, context)!,
            plan.Ways.Records,
            new ByteStream(source),
            long.MaxValue
        );
        var excerpt = area.Excerpt(source, position, new ReadContext(context.State));
        return Whole.Readers.OpenExcerpt(new MemoryInput(stored, position), excerpt);
    }

    /// <param name="countedBytes">The bytes of the input that the stored ones stand for.</param>
    public DecodeCounts Decode(
        InputReader reader,
        RecordOrigin origin,
        RecordOutput output,
        ReadContext context,
        long countedBytes
    )
    {
        var byteCount = (int)(reader.Input.Length - reader.RecordsStart);
        var firstReject = output.Rejects.Count;
        _decoder.Refusals = outer.Refusals;
        var counts = Whole.Decode(reader, origin, output, keptRestBytes: byteCount);
        if (context.Overhang is { } fields)
        {
            BlockDecoder.KeepBlockFields(fields, output.Rejects, firstReject);
        }

        var shares = new ByteShares(countedBytes, byteCount);
        var rejectedBytes = shares.Count(output.Rejects, firstReject);
        var skippedBytes = shares.Take(counts.SkippedBytes);
        return new DecodeCounts(counts.Records, shares.Left, rejectedBytes, skippedBytes);
    }

    private Node? HolderIn(RecordArea blocks, ReadContext context)
    {
        var interpreter = _decoder.Cursor.Interpreter;
        interpreter.StartRecord();
        return new BlockFields(plan).Restore(OverhangFormat.BlockFieldsIn(context), blocks, interpreter);
    }
}

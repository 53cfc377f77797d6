using Ingest.Parsers.Framing.Contents;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Framing;

/// <summary>
/// A block, and the records that end in it. Without a block it takes no bytes of the input, and holds what damage or
/// the input's end has cut off.
/// </summary>
/// <param name="Start">Its context has the state alone, since the stored form of an overhang is seldom needed.</param>
/// <param name="Overhang">What the blocks before it have left unfinished.</param>
internal sealed record FramedBlock(Checkpoint Start, Overhang Overhang, Block? Block)
{
    public List<FramedContent> Contents { get; } = [];

    /// <summary>What the blocks before it add to its position in a message, by their inflated contents.</summary>
    public long MessageShift { get; init; }

    public long ByteCount => Block?.Bytes.Length ?? 0;
}

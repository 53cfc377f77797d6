using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Framing.Contents;

/// <summary>A block that has been read, but for its records.</summary>
/// <param name="Bytes">Where it lies in the input. Their source stays readable.</param>
internal sealed record Block(Place Place, ByteRange Bytes)
{
    public Value? Value { get; init; }

    /// <summary>Set if the block is bad.</summary>
    public DataException? Failure { get; init; }

    /// <summary>In the order of their reading. Most blocks have one.</summary>
    public IReadOnlyList<BlockContent> Contents { get; init; } = [];

    /// <summary>The size of the <c>process</c> outputs that its records lie in.</summary>
    public long InflatedBytes { get; init; }

    /// <summary>About the memory that it takes.</summary>
    public long HeldBytes { get; init; }

    /// <summary>The reject for the whole block, keyed by its byte offset alone.</summary>
    public Reject RejectFor(DataException failure, Limits limits)
    {
        var data = Bytes.Source.Read(Bytes.Start, (int)Math.Min(Bytes.Length, limits.MaxRejectBytes));
        return Reject.For(failure, Bytes.Start, Bytes.End, data.ToArray());
    }
}

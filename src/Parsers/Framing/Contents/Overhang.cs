using System.Collections.Immutable;

namespace Ingest.Parsers.Framing.Contents;

/// <summary>
/// Where records span blocks: the content that is not framed yet, as it ends in an unfinished record or in damage.
/// </summary>
internal sealed record Overhang
{
    public static readonly Overhang None = new();

    /// <summary>What is left after content has been lost.</summary>
    public static readonly Overhang Adrift = new() { IsAdrift = true };

    /// <summary>A piece for each block that it came from.</summary>
    public ImmutableList<BlockContent> Pieces { get; private init; } = [];

    public int Length { get; private init; }

    /// <summary>It may start in the middle of a record, so the first record has to be searched for.</summary>
    public bool IsAdrift { get; init; }

    /// <summary>So many of its first bytes cannot be read, as their block's fields are lost.</summary>
    public int SpentBytes { get; init; }

    /// <summary>Framing it again is of no use until it is this long.</summary>
    public int AwaitedLength { get; init; }

    public Overhang With(BlockContent content) =>
        this with
        {
            Pieces = Pieces.Add(content),
            Length = Length + content.Length,
        };

    /// <summary>The same, with another key for its first piece.</summary>
    public Overhang KeyedBy(ContentKey key) => this with { Pieces = Pieces.SetItem(0, Pieces[0] with { Key = key }) };

    /// <summary>What follows that many bytes, which end with a record or with damage.</summary>
    public Overhang Skip(int byteCount)
    {
        var rest = None;
        foreach (var piece in Pieces)
        {
            if (byteCount < piece.Length)
            {
                rest = rest.With(piece.Skip(Math.Max(0, byteCount)));
            }

            byteCount -= piece.Length;
        }

        return rest;
    }
}

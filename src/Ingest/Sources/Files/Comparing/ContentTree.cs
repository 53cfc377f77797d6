namespace Ingest.Sources.Files.Comparing;

/// <summary>
/// The starts of contents that are much alike, with each shared byte kept once. Two nodes in it show that contents
/// differ even where no stored hash lies between the difference and the end of the shorter one.
/// </summary>
internal sealed class ContentTree
{
    /// <summary>How much is kept of a content after the point where it differs from all others.</summary>
    private const int UnsharedBytes = 128;

    /// <summary>Past this weight, no content adds more than <see cref="UnsharedBytes"/>.</summary>
    private const long MaxWeightBytes = 64 << 20;

    private const int NodeWeightBytes = 192;

    private readonly ContentNode _root = new(parent: null, bytes: default);

    public long WeightBytes { get; private set; }

    /// <summary>The node that stands for as much of the content's start as is kept.</summary>
    public ContentNode Add(ReadOnlySpan<byte> content)
    {
        var node = _root;
        while (node.End < content.Length)
        {
            var rest = content[node.End..];
            if (node.ChildAt(rest[0]) is not { } child)
            {
                // What goes on where another content ends may be shared for long, so all of it is kept.
                var keepsAll = node.IsLeaf && WeightBytes < MaxWeightBytes;
                var kept = keepsAll ? rest : rest[..Math.Min(rest.Length, UnsharedBytes)];
                WeightBytes += kept.Length + (2 * NodeWeightBytes);
                return new ContentNode(node, kept.ToArray());
            }

            node = child.CutTo(node.End + rest.CommonPrefixLength(child.Bytes.Span));
        }

        return node;
    }
}

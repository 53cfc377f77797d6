namespace Ingest.Sources.Files.Comparing;

/// <summary>A node of a <see cref="ContentTree"/>. It stands for the bytes on the way to it, for good.</summary>
internal sealed class ContentNode
{
    private Dictionary<byte, ContentNode>? _children;

    public ContentNode(ContentNode? parent, ReadOnlyMemory<byte> bytes)
    {
        Bytes = bytes;
        End = (parent?.End ?? 0) + bytes.Length;
        parent?.Adopt(this);
    }

    public ContentNode? Parent { get; private set; }

    /// <summary>The bytes that it adds to its parent's.</summary>
    public ReadOnlyMemory<byte> Bytes { get; private set; }

    /// <summary>How many bytes it stands for.</summary>
    public int End { get; }

    public bool IsLeaf => _children is null;

    public ContentNode? ChildAt(byte first) => _children?.GetValueOrDefault(first);

    public bool IsStartOf(ContentNode other) => other.FirstReaching(End) == this;

    /// <summary>Whether neither content can be the start of the other.</summary>
    public bool DivergesFrom(ContentNode other) => !IsStartOf(other) && !other.IsStartOf(this);

    /// <summary>The node that stands for at most so many of its bytes.</summary>
    public ContentNode CutTo(long length)
    {
        var lower = FirstReaching(length);
        if (lower.End <= length)
        {
            return lower;
        }

        var count = (int)length - lower.Parent!.End;
        var upper = new ContentNode(lower.Parent, lower.Bytes[..count]);
        lower.Bytes = lower.Bytes[count..];
        upper.Adopt(lower);
        return upper;
    }

    public IEnumerable<ContentNode> SelfAndAncestors()
    {
        for (var node = this; node is not null; node = node.Parent)
        {
            yield return node;
        }
    }

    public IEnumerable<ContentNode> Descendants()
    {
        var open = new Stack<ContentNode>([this]);
        while (open.TryPop(out var node))
        {
            foreach (var child in node._children?.Values.AsEnumerable() ?? [])
            {
                yield return child;
                open.Push(child);
            }
        }
    }

    private ContentNode FirstReaching(long length)
    {
        var node = this;
        while (node.Parent?.End >= length)
        {
            node = node.Parent;
        }

        return node;
    }

    private void Adopt(ContentNode child)
    {
        _children ??= [];
        _children[child.Bytes.Span[0]] = child;
        child.Parent = this;
    }
}

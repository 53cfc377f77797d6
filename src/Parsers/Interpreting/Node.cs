using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Interpreting;

/// <summary>A field's value, and where it was read unless it is computed or absent.</summary>
internal sealed record Slot(Value? Value, ByteRange? Range = null);

/// <summary>
/// One reading of a user type. Threads may share a node whose sequence has been read: a slot is set by one
/// reference, and two threads that race for an instance compute the same value.
/// </summary>
internal sealed class Node : Value
{
    public Node(UserType type, ByteStream stream, Place? holder, Node? parent)
    {
        Type = type;
        Stream = stream;
        Holder = holder;
        Parent = parent;
        Depth = holder is null ? 0 : holder.Value.Node.Depth + 1;
        Endian = holder?.Node.Endian;
        Slots = new Slot?[type.Fields.Count];
        Start = stream.Offset;
        IsTransient = holder?.Node.IsTransient == true;
        Root = FindRoot();
    }

    public UserType Type { get; }

    public ByteStream Stream { get; }

    /// <summary>The field that read this node; null at the top.</summary>
    public Place? Holder { get; }

    public Node? Parent { get; }

    public Node? Root { get; }

    public int Depth { get; }

    /// <summary>The offset of the node's first byte in its stream's source.</summary>
    public long Start { get; }

    /// <summary>The byte order that the data chose, here or above.</summary>
    public Endian? Endian { get; set; }

    public NodeState? State { get; set; }

    /// <summary>It lies in one of some <see cref="DroppedItems"/>, so the tree does not hold on to it.</summary>
    public bool IsTransient { get; set; }

    /// <summary>By <see cref="Field.Slot"/>; null until read. After an error they hold what was read so far.</summary>
    public Slot?[] Slots { get; }

    /// <summary>An imported layout has a root of its own, which a type that is borrowed from it lacks.</summary>
    private Node? FindRoot()
    {
        var outer = Holder?.Node;
        if (outer?.Type.TopLevel == Type.TopLevel)
        {
            return outer.Root;
        }

        return Type.Enclosing is null ? this : null;
    }
}

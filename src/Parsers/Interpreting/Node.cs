using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Interpreting;

/// <summary>Bytes of a source. A bit field's range is the bytes that it touches.</summary>
internal readonly record struct ByteRange(ByteSource Source, long Start, long End);

/// <summary>A field's value, and where it was read unless it is computed or absent.</summary>
internal sealed record Slot(Value? Value, ByteRange? Range = null);

/// <summary>A field of a node, or one item of it if the index is not negative.</summary>
internal readonly record struct Place(Node Node, Field Field, long Index = -1)
{
    /// <summary>Such as <c>frames[12].body.name</c>.</summary>
    public override string ToString()
    {
        var steps = new Stack<string>();
        for (Place? place = this; place is { } step; place = step.Node.Holder)
        {
            // The stand-in for a whole input is no field of the layout.
            if (step.Field is not { Slot: < 0, Id: null })
            {
                steps.Push(step.Index < 0 ? step.Field.Name : $"{step.Field.Name}[{step.Index}]");
            }
        }

        // A runaway recursion would otherwise repeat one name hundreds of times.
        return steps.Count > 12
            ? string.Join('.', [.. steps.Take(5), "…", .. steps.TakeLast(5)])
            : string.Join('.', steps);
    }
}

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

        // An imported layout is a world of its own, with its own root.
        var outer = holder?.Node;
        Root =
            outer?.Type.TopLevel == type.TopLevel ? outer.Root
            : type.Enclosing is null ? this
            : null;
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

    /// <summary>It lies in one of some <see cref="DroppedItems"/>, so the tree does not hold on to it.</summary>
    public bool IsTransient { get; set; }

    /// <summary>By <see cref="Field.Slot"/>; null until read. After an error they hold what was read so far.</summary>
    public Slot?[] Slots { get; }
}

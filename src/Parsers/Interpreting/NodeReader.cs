using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Interpreting;

/// <summary>Reads user types: makes each node, with its parent, arguments and byte order, and fills it.</summary>
internal sealed class NodeReader(
    InterpreterState state,
    FieldReader fields,
    Evaluator expressions,
    WindowReader windows,
    StateReader layoutState
)
{
    private readonly RecordBudget _budget = state.Budget;

    /// <inheritdoc cref="Node.IsTransient"/>
    public bool MakesTransientNodes { get; set; }

    /// <param name="begun">Given the node before its fields are read.</param>
    public Node Read(UserReading reading, Place place, ByteStream stream, NameScope scope, Action<Node>? begun)
    {
        var inner = reading.Window is null ? stream : windows.Open(reading.Window, stream, scope);
        var node = Begin(reading, place, inner, scope);
        begun?.Invoke(node);
        if (node.State?.Own is { } own)
        {
            ReadWithOwnState(node, own);
        }
        else if (node.Type.Intrinsic == Intrinsic.None)
        {
            fields.ReadSequence(node);
        }
        else
        {
            ReadVarInt(node);
        }

        return node;
    }

    /// <summary>
    /// Starts on an unrepeated user type whose window, if any, is only a size, and leaves its fields to the caller.
    /// The bytes need not be there yet, so that the records inside a cut file still load.
    /// </summary>
    public Node Enter(Node node, Field field, ByteStream stream)
    {
        var place = new Place(node, field);
        var scope = new NameScope(node);
        var reading = (UserReading)field.Reading!;
        state.Here.MoveTo(place, stream);
        var inner = stream;
        if (reading.Window is { } window)
        {
            var size = window.SizeToEnd ? stream.End - stream.Offset : windows.SizeOf(window, stream, scope);
            inner = new ByteStream(stream.Source, stream.Offset, size);
        }

        var child = Begin(reading, place, inner, scope);
        node.Slots[field.Slot] = new Slot(child);
        return child;
    }

    /// <summary>Readies a new node for its fields to be read.</summary>
    public Node Begin(Node node, IReadOnlyList<Value?> arguments)
    {
        _budget.RequireDepth(node.Depth);
        _budget.RequireStack();
        _budget.GrowTree((1 + node.Slots.Length) * RecordBudget.ValueBytes);
        node.IsTransient |= MakesTransientNodes;
        for (var slot = 0; slot < arguments.Count; slot++)
        {
            node.Slots[slot] = new Slot(arguments[slot]);
        }

        layoutState.Begin(node);
        layoutState.Note(node, StateMoment.Start);
        if (node.Type.EndianSwitch is { } choice)
        {
            node.Endian = Choose(choice, new NameScope(node));
        }

        return node;
    }

    private Node Begin(UserReading reading, Place place, ByteStream stream, NameScope scope)
    {
        var parent = ParentOf(reading, scope);
        var arguments = new Value?[reading.Arguments.Count];
        for (var index = 0; index < arguments.Length; index++)
        {
            var argument = expressions.Evaluate(reading.Arguments[index], scope);
            arguments[index] = Casts.Widen(argument, reading.Type.Fields[index].Type);
        }

        return Begin(new Node(reading.Type, stream, place, parent), arguments);
    }

    private void ReadWithOwnState(Node node, StateView own)
    {
        var outer = state.View;
        state.View = own;
        try
        {
            fields.ReadSequence(node);
        }
        finally
        {
            state.View = outer;
        }
    }

    private Node? ParentOf(UserReading reading, NameScope scope)
    {
        if (reading.HasNoParent)
        {
            return null;
        }

        return reading.Parent is null ? scope.Node : expressions.Expect<Node>(reading.Parent, scope);
    }

    private Endian Choose(EndianSwitch choice, NameScope scope)
    {
        var on = expressions.Evaluate(choice.On, scope);
        foreach (var option in choice.Cases)
        {
            if (expressions.Matches(choice.On, on, option.Case, scope))
            {
                return option.Endian;
            }
        }

        throw state.Here.Invalid($"no byte order is listed for {Wording.Of(on)}");
    }

    private void ReadVarInt(Node node)
    {
        var number = state.Bytes.PeekVarInt(node.Stream, isBigEndian: node.Type.Intrinsic == Intrinsic.VarIntBig);

        // The groups are there for expressions that want them, and do not count as items of the record.
        var elements = _budget.Elements;
        _budget.Elements = -VarInt.MaxBytes;
        fields.ReadSequence(node);
        _budget.Elements = elements;

        var field = node.Type.Find(VarInt.ValueField)!;
        node.Slots[field.Slot] = new Slot(new IntegerValue(number), node.Stream.RangeFrom(node.Start));
    }
}

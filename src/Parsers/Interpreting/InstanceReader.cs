using Ingest.Parsers.Model;

namespace Ingest.Parsers.Interpreting;

/// <summary>Gives the value of a field. An instance is read or computed when it is first asked for.</summary>
internal sealed class InstanceReader(InterpreterState state, FieldReader fields)
{
    private readonly PresentPlace _here = state.Here;
    private readonly HashSet<(Node, Field)> _pending = [];

    /// <summary>A field's value. An instance is read or computed on first use.</summary>
    public Value? Get(Node node, Field field)
    {
        if (node.Slots[field.Slot] is not { } slot)
        {
            return Resolve(node, field);
        }

        fields.Repeats.RequireSettled(node, field, slot.Value);
        return slot.Value;
    }

    /// <summary>
    /// A field's value for storing or showing. An instance that rests on an absent field is absent too, and a
    /// lenient one is absent whatever is wrong with it, short of a limit.
    /// </summary>
    public Value? GetOrNull(Node node, Field field, bool isLenient)
    {
        try
        {
            return Get(node, field);
        }
        catch (DataException failure) when (field.IsInstance && IsForgiven(failure, isLenient))
        {
            return null;
        }
    }

    /// <summary>The cursor that an instance reads from, placed at its <c>pos</c>.</summary>
    public ByteStream Locate(Node node, Field instance)
    {
        var scope = new NameScope(node);
        var named = instance.Io is null ? null : fields.Expressions.Expect<StreamValue>(instance.Io, scope);
        var stream = state.Cursors.On(named?.Stream ?? node.Stream);
        if (instance.Pos is null)
        {
            return stream;
        }

        var position = fields.Expressions.Integer(instance.Pos, scope);
        var maxPosition = (stream.Bound - stream.Start) ?? ByteReader.MaxOffset;
        if (position < 0 || position > maxPosition)
        {
            var size = stream.End is null ? "" : " of " + Wording.Count(stream.Size, "byte");
            throw _here.Invalid($"its position {position} is outside its stream{size}");
        }

        return stream.Fork(stream.Start + (long)position);
    }

    private static bool IsForgiven(DataException failure, bool isLenient) =>
        failure.IsAbsence || (isLenient && failure.Kind != RejectKind.Limit);

    /// <summary>Fills an instance's slot, and leaves the reading that asked for it as it stood.</summary>
    private Value? Resolve(Node node, Field field)
    {
        if (!field.IsInstance)
        {
            throw _here.Invalid($"it uses '{field.Name}', which has not been read at that point");
        }

        var isPending = !_pending.Add((node, field));
        if (isPending)
        {
            throw _here.Invalid($"instance '{field.Name}' depends on itself");
        }

        var asker = _here.Save();
        var cursorCount = state.Cursors.Count;
        var treeBytes = state.Budget.TreeBytes;
        var view = state.View;
        try
        {
            state.View = field.UsesState ? StateReader.ViewOf(node, field) : view;
            state.Budget.RequireStack();
            Fill(node, field);
            return node.Slots[field.Slot]!.Value;
        }
        finally
        {
            state.View = view;
            _here.Restore(asker);
            state.Cursors.KeepFirst(cursorCount);
            _pending.Remove((node, field));
            if (node.IsTransient)
            {
                state.Budget.TreeBytes = treeBytes;
            }
        }
    }

    private void Fill(Node node, Field instance)
    {
        if (!fields.IsPresent(node, instance))
        {
            return;
        }

        if (instance.Value is { } expression)
        {
            // A computed instance has no bytes of its own, so an error in it points at those of its node.
            _here.MoveTo(new Place(node, instance), node.Stream, node.Start);
            node.Slots[instance.Slot] = new Slot(fields.Expressions.Evaluate(expression, new NameScope(node)));
            return;
        }

        state.Budget.CountInstanceRead();
        var cursor = Locate(node, instance);
        state.Cursors.Add(cursor);
        fields.ReadIntoSlot(node, instance, cursor);
    }
}

using Ingest.Parsers.Model;
using Ingest.Parsers.State;

namespace Ingest.Parsers.Interpreting;

/// <summary>Runs <c>-set</c>, and gives state its first values.</summary>
internal sealed class StateWriter(InterpreterState state, StateReader reader, Evaluator expressions)
{
    /// <summary>Call it when a node's sequence has been read.</summary>
    public void Finish(Node node)
    {
        reader.Note(node, StateMoment.BeforeSet);
        Apply(node.Type.Updates, node);
        reader.Note(node, StateMoment.AfterSet);
    }

    /// <summary>Stores the first values that are due before a field.</summary>
    /// <param name="node">The top node, or one that leads from it to the records.</param>
    /// <param name="field">Null stores all of them, where no header is read.</param>
    public void Start(Node node, Field? field)
    {
        if (node.Root is not { Type.State: { } layout } top)
        {
            return;
        }

        if (top.State?.Own is not { } own)
        {
            Apply(LayoutState.DueBefore(field, layout.FirstValuesFromInput), top);
        }
        else if (reader.ViewFrom(node) == own)
        {
            Apply(LayoutState.DueBefore(field, layout.FirstValues), top);
        }
    }

    private void Apply(IReadOnlyList<StateUpdate> updates, Node node)
    {
        if (updates.Count == 0 || reader.ViewFrom(node)?.Store is not { IsSealed: false } store)
        {
            return;
        }

        // All see the state as it was, so their order does not matter.
        foreach (var change in updates.Select(update => Compute(update, node)).ToList())
        {
            Store(change, store, node);
        }
    }

    private Change Compute(StateUpdate update, Node node)
    {
        var key = OrUnknown(update.Key, update.Variable, node, value => StateValue.Of((long)NumberOf(value)));
        var stored = OrUnknown(update.Value, update.Variable, node, value => ToStored(value, update.Variable));
        return new Change(update, key, stored);
    }

    private StateValue OrUnknown(Expr? expr, StateVariable variable, Node node, Func<Value, StateValue> convert)
    {
        Blame(variable, node);
        try
        {
            var value = expr is null ? null : expressions.Evaluate(expr, new NameScope(node));
            return value is null ? StateValue.Unknown : convert(value);
        }
        catch (DataException failure) when (failure.IsAbsence || IsForgiven(failure))
        {
            return StateValue.Unknown;
        }
    }

    private bool IsForgiven(DataException failure) =>
        state.Mode.ForgivesUpdates && failure is { NeededEnd: null, Kind: not RejectKind.Limit };

    private StateValue ToStored(Value value, StateVariable variable) =>
        value switch
        {
            FloatValue real => StateValue.Of(BitConverter.DoubleToInt64Bits(real.Number)),
            BooleanValue truth => StateValue.Of(truth.Number),
            TextValue text => ToStored(state.Transcoder.Utf8(text)),
            BytesValue bytes => ToStored(bytes.Bytes),
            _ => ToStored(NumberOf(value), variable.Parameter.Bounds),
        };

    private StateValue ToStored(Int128 number, IntegerRange bounds)
    {
        if (!bounds.Contains(number))
        {
            throw state.Here.Invalid(
                $"this state holds {bounds.Min} to {bounds.Max}, and cannot take {number}; "
                    + "give it a wider type, or let it wrap with '%'"
            );
        }

        return StateValue.Of((long)number);
    }

    private StateValue ToStored(ReadOnlyMemory<byte> bytes)
    {
        if (bytes.Length > StateValue.MaxBytes)
        {
            throw state.Here.Invalid($"{bytes.Length} bytes are past the limit of {StateValue.MaxBytes} for state");
        }

        return StateValue.Of(bytes.ToArray());
    }

    private Int128 NumberOf(Value value) =>
        value switch
        {
            IntegerValue integer => integer.Number,
            EnumValue named => named.Number,
            _ => throw state.Here.Mismatch(value),
        };

    private void Store(Change change, StateStore store, Node node)
    {
        var variable = change.Update.Variable;
        if (change.Update.Key is null)
        {
            store.Write(variable.Slot, change.Value);
        }
        else if (!change.Key.IsKnown)
        {
            // Any entry may be the one that has changed.
            store.Write(variable.Slot, StateValue.Unknown);
        }
        else if (!store.TryWriteEntry(variable.Slot, change.Key.Word, change.Value) && !state.Mode.ForgivesUpdates)
        {
            Blame(variable, node);
            var cause = $"this map is full, at the limit of {state.Limits.MaxStateEntries} keys";
            throw state.Here.PastLimit(cause, state.Limits.Names.MaxStateEntries);
        }
    }

    private void Blame(StateVariable variable, Node node) =>
        state.Here.MoveTo(new Place(node, variable.Parameter), node.Stream, node.Start);

    private sealed record Change(StateUpdate Update, StateValue Key, StateValue Value);
}

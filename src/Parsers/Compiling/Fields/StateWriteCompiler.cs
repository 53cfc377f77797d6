using System.Reflection.Emit;
using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Expressions;
using Ingest.Parsers.Compiling.Flow;
using Ingest.Parsers.Compiling.Operands;
using Ingest.Parsers.Compiling.Runtimes;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.State;

namespace Ingest.Parsers.Compiling.Fields;

/// <summary>Runs <c>-set</c>, and notes for each node what its instances are to see of state.</summary>
internal sealed class StateWriteCompiler(
    ILWriter il,
    Branches branches,
    Choices choices,
    Coercions coercions,
    ExpressionCompiler expressions,
    ReadMode mode
)
{
    /// <summary>The nodes that have begun state of their own.</summary>
    private readonly List<RecordNode> _innerTops = [];

    /// <summary>The context inside a new node. The top of an imported layout starts with state of its own.</summary>
    public CompileContext Enter(RecordNode node, CompileContext context)
    {
        if (node.Type.State is { } layout && node.Equals(node.Root) && !context.Field.IsStandIn)
        {
            var store = Code.Call(StateRuntime.Inner, il.Cursor, _innerTops.Count, il.Object(layout));
            _innerTops.Add(node);
            context = context with { State = CompiledState.Open(layout, store, il) };
        }

        Note(node, StateMoment.Start, context);
        return context;
    }

    /// <summary>Call it before each field of a node's sequence.</summary>
    public void Reach(Field field, RecordNode node, CompileContext context)
    {
        if (field.StartsState && node.Root is RecordNode top)
        {
            var layout = top.Type.State!;
            var firstValues = _innerTops.Contains(top) ? layout.FirstValues : layout.FirstValuesFromInput;
            Apply(LayoutState.DueBefore(field, firstValues), context.In(top));
        }

        Note(node, field.Slot, context);
    }

    /// <summary>Call it when a node's sequence has been read.</summary>
    public void Finish(RecordNode node, CompileContext context)
    {
        Note(node, StateMoment.BeforeSet, context);
        Apply(node.Type.Updates, context);
        Note(node, StateMoment.AfterSet, context);
    }

    private void Note(RecordNode node, int moment, CompileContext context)
    {
        if (node.Type.StateMoments.Contains(moment) && context.State is { } state)
        {
            node.StateMoments[moment] = state.Pin(il);
        }
    }

    private void Apply(IReadOnlyList<StateUpdate> updates, CompileContext context)
    {
        if (updates.Count == 0)
        {
            return;
        }

        var state = context.State ?? throw context.Refuse("sets state outside the reading of its layout");
        if (state.Time is { } time)
        {
            // The first pass has made these changes.
            il.Set(time, time + updates.Count);
            return;
        }

        // All see the state as it was, so their order does not matter.
        foreach (var change in updates.Select(update => Compute(update, context)).ToList())
        {
            Store(change, state, context);
        }
    }

    private Change Compute(StateUpdate update, CompileContext context)
    {
        var key = OrUnknown(update.Key, context, (expr, inner) => Held(expressions.EvaluateInteger(expr, inner)));
        var value = OrUnknown(update.Value, context, (expr, inner) => ComputeValue(expr, update.Variable, inner));
        return new Change(update, key, value);
    }

    private Operand? OrUnknown(Expr? expr, CompileContext context, Func<Expr, CompileContext, Operand> compute) =>
        expr is null ? null : branches.OrAbsent(mode.ForgivesUpdates, context, inner => compute(expr, inner));

    private Operand ComputeValue(Expr expr, StateVariable variable, CompileContext context)
    {
        var value = expressions.Evaluate(expr, context);
        switch (variable.ValueType.Kind)
        {
            case TypeKind.Float:
                return new FloatOperand(il.Hold(coercions.ToDouble(value, context)));
            case TypeKind.Bytes or TypeKind.Text:
                var bytes = coercions.ToBytes(value, variable.ValueType.Kind, context);
                il.JumpIf(bytes.Length > StateValue.MaxBytes, context.OnFailure);
                return bytes;
            default:
                var number = Held(coercions.ToInteger(value, context));
                CheckBounds(number, variable.Parameter.Bounds, context);
                return number;
        }
    }

    private IntegerOperand Held(IntegerOperand number) => number with { Low = il.Hold(number.Low) };

    private void CheckBounds(IntegerOperand number, IntegerRange bounds, CompileContext context)
    {
        if (number.Wide is not null)
        {
            number = ToWord(number, isSigned: bounds.Min < 0, context);
        }

        if (number.Range.Min < bounds.Min)
        {
            il.JumpIf(number.Compare(BinaryOperator.Less, IntegerOperand.Literal(bounds.Min), il), context.OnFailure);
        }

        if (number.Range.Max > bounds.Max)
        {
            il.JumpIf(
                number.Compare(BinaryOperator.Greater, IntegerOperand.Literal(bounds.Max), il),
                context.OnFailure
            );
        }
    }

    /// <summary>Fails unless the number fits 64 bits, which is quicker to see than how it compares.</summary>
    private IntegerOperand ToWord(IntegerOperand number, bool isSigned, CompileContext context)
    {
        var extension = isSigned ? number.Low.Shift(OpCodes.Shr, 63) : 0;
        il.JumpIf(!number.High().Is(extension), context.OnFailure);
        return new IntegerOperand(number.Low, IntegerRange.OfBits(64, isSigned));
    }

    private void Store(Change change, CompiledState state, CompileContext context)
    {
        var variable = change.Update.Variable;
        if (change.Update.Key is null)
        {
            choices.Match(change.Value, context, value =>
                Write(variable, Stored(value, variable, key: null, state), state)
            );
            return;
        }

        choices.Match(change.Key, context, key =>
        {
            if (key is IntegerOperand known)
            {
                choices.Match(change.Value, context, value => WriteEntry(variable, known.Low, value, state, context));
            }
            else
            {
                // Any entry may be the one that has changed.
                Write(variable, Code.Call(StateRuntime.Unknown), state);
            }
        });
    }

    private void Write(StateVariable variable, Code stored, CompiledState state)
    {
        var write = state.Cells[variable.Slot] is { } cell
            ? Code.Call(StateRuntime.Write, state.Store, cell, stored)
            : Code.Call(StateRuntime.WriteEveryKey, state.Store, variable.Slot, stored);
        il.Do(write);
    }

    private void WriteEntry(
        StateVariable variable,
        Code key,
        Operand? value,
        CompiledState state,
        CompileContext context
    )
    {
        var stored = Stored(value, variable, key, state);
        var hadRoom = il.Hold(Code.Call(StateRuntime.TryWriteEntry, state.Store, variable.Slot, key, stored));
        if (!mode.ForgivesUpdates)
        {
            il.JumpIf(!hadRoom, context.OnReject);
        }
    }

    /// <summary>The <see cref="StateValue"/> of an operand.</summary>
    private static Code Stored(Operand? value, StateVariable variable, Code? key, CompiledState state)
    {
        switch (value)
        {
            case IntegerOperand number:
                return Code.Call(StateRuntime.OfWord, number.Low);
            case FloatOperand real:
                return Code.Call(StateRuntime.OfFloat, real.Value);
            case BytesOperand bytes when variable.IsMap && key is null:
                return Code.Call(StateRuntime.OfNewBytes, bytes.Address, bytes.Length);
            case BytesOperand bytes:
                var last = StateReadCompiler.FindCell(variable, key, state);
                return Code.Call(StateRuntime.OfBytes, last, bytes.Address, bytes.Length);
            default:
                return Code.Call(StateRuntime.Unknown);
        }
    }

    private sealed record Change(StateUpdate Update, Operand? Key, Operand? Value);
}

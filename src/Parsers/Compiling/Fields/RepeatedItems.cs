using Ingest.Parsers.Analysis;
using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Expressions;
using Ingest.Parsers.Compiling.Operands;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Compiling.Fields;

/// <summary>Where the first pass over a repeat found its items.</summary>
/// <param name="Stride">The bytes of each item, if that is fixed.</param>
/// <param name="State">The state before the first item, if the items use any.</param>
internal sealed record RepeatExtent(
    Field Field,
    RecordNode Node,
    CompiledStream Stream,
    ReadPosition Start,
    Code Count,
    long? Stride,
    CompiledState? State
);

/// <summary>Reads the items of a repeat again, wherever they are used. The first pass has verified them.</summary>
internal sealed class RepeatedItems(
    ILWriter il,
    ExpressionCompiler expressions,
    ItemLoops loops,
    ItemReader readItem,
    RepeatExtent repeat
)
{
    public Operand? ItemAt(Code index, CompileContext context)
    {
        if (repeat.Stride is { } stride && !repeat.Field.SetsState(repeat.Field.Reading))
        {
            var address = il.Hold(repeat.Start.Address + (index * stride));
            return Reread(
                new ReadPosition(address, CheckedBytes: stride),
                index,
                context with
                {
                    State = repeat.State,
                }
            ).Item;
        }

        var found = il.NewTarget();
        Operand? wanted = null;
        void StopAtWanted(Operand? item, Code itemIndex)
        {
            wanted = item;
            il.JumpIf(itemIndex.Is(index), found);
        }

        ForEach(context, StopAtWanted);
        il.Mark(found);
        return wanted;
    }

    public void ForEach(CompileContext context, ItemAction body)
    {
        // The items move this time on, as they moved the store's in the first pass.
        context = context with { State = repeat.State?.Pin(il) };

        ReadPosition Visit(ReadPosition start, Code index, JumpTarget done)
        {
            il.JumpIf(index >= repeat.Count, done);
            var (item, end) = Reread(start with { CheckedBytes = repeat.Stride ?? 0 }, index, context);
            body(item, index);
            return end;
        }

        loops.Emit(repeat.Field, repeat.Start, Visit);
    }

    private (Operand? Item, ReadPosition End) Reread(ReadPosition start, Code index, CompileContext context)
    {
        var field = repeat.Field;
        var rereading = new Rereading();
        var fork = repeat.Stream.ForkForItem(start, rereading);
        var inside = context.In(repeat.Node, field).WithFork(fork) with
        {
            Index = IntegerOperand.Amount(index),
            Rereading = rereading,
            IsVerified = true,
        };

        // Its validations and its end condition are evaluated again, as they may fix the value of an instance.
        var item = readItem(field, fork, inside);
        if (field.Repeat == Repeat.Until)
        {
            expressions.EvaluateCondition(field.RepeatExpr!, inside with { Item = item });
        }

        return (item, fork.Position);
    }
}

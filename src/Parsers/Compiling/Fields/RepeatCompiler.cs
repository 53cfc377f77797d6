using System.Reflection.Emit;
using Ingest.Parsers.Analysis;
using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Expressions;
using Ingest.Parsers.Compiling.Operands;
using Ingest.Parsers.Compiling.Runtimes;
using Ingest.Parsers.Compiling.Streams;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Compiling.Fields;

/// <summary>Reads and checks one item of a field.</summary>
internal delegate Operand? ItemReader(Field field, CompiledStream stream, CompileContext context);

/// <summary>
/// The first pass over a repeat, which checks its items and finds their count and their end. It keeps nothing:
/// whoever wants the items gets them from <see cref="RepeatedItems"/>.
/// </summary>
internal sealed class RepeatCompiler(
    ILWriter il,
    StreamCompiler streams,
    Allowances allowances,
    ExpressionCompiler expressions,
    ItemLoops loops,
    StaticSizes sizes,
    Limits limits
)
{
    /// <summary>How many levels of types are searched for anything that could fail.</summary>
    private const int MaxInfallibleLevels = 3;

    public ArrayOperand Read(
        Field field,
        RecordNode node,
        CompiledStream stream,
        CompileContext context,
        ItemReader readItem
    )
    {
        var start = stream.Position;
        var state = field.UsesState ? context.State?.Pin(il) : null;
        var wanted = field.Repeat == Repeat.Count ? EvaluateCount(field, context) : null;
        var stride = StrideOf(field, start);
        var isCountKnown = wanted is not null || (field.Repeat == Repeat.ToEnd && !stream.HoldsRecords);
        var levels = Math.Min(MaxInfallibleLevels, limits.MaxDepth - node.Depth);
        var count =
            stride is not null && isCountKnown && IsInfallible(field, levels)
                ? StepOver(stream, wanted, stride.Value, context)
                : ReadEach(field, stream, wanted, context, readItem);
        if (FixedEndOf(field, start) is { } end)
        {
            stream.Position = end;
        }

        var repeat = new RepeatExtent(field, node, stream, start, count, stride, state);
        var items = new RepeatedItems(il, expressions, loops, readItem, repeat);
        return new ArrayOperand(count, items.ItemAt, items.ForEach);
    }

    /// <summary>Whether a reading of fixed size has no checks, no expressions and no repeats inside.</summary>
    public static bool IsInfallible(Reading? reading, int levels)
    {
        bool IsInfallibleInside(Field inner) => inner.Repeat == Repeat.None && IsInfallible(inner, levels - 1);
        switch (reading)
        {
            case IntegerReading { Endian: not null } or FloatReading { Endian: not null } or BitsReading:
                return true;
            case UserReading
            {
                Arguments: [],
                Parent: null,
                Type: { EndianSwitch: null, Updates: [] },
                Window: null
            } user:
                return levels > 0 && user.Type.Sequence.All(IsInfallibleInside);
            case BytesReading or TextReading:
                return reading.SharedWindow()!.Process is null;
            default:
                return false;
        }
    }

    private static bool IsInfallible(Field field, int levels) =>
        field is { Validations: [], Usual: [], Contents: null, Checksum: null } && IsInfallible(field.Reading, levels);

    /// <summary>The count of <c>repeat-expr</c>. A negative one means no items.</summary>
    private Code EvaluateCount(Field field, CompileContext context)
    {
        var amount = expressions.EvaluateAmount(field.RepeatExpr!, context);
        var count = amount.Constant is { } constant
            ? Math.Max(constant, 0)
            : il.Hold(Code.Call(NumberRuntime.Select, amount > 0, amount, 0));
        allowances.CheckElements(count, context);
        return count;
    }

    private long? StrideOf(Field field, ReadPosition start)
    {
        var itemSize = start.IsAligned ? sizes.After(field.Reading!, start: default) : null;
        return itemSize is { IsAligned: true, Bytes: > 0 and var bytes } ? bytes : null;
    }

    /// <summary>A repeat of fixed size ends at a known bit, which lets the fields after it be fixed too.</summary>
    private ReadPosition? FixedEndOf(Field field, ReadPosition start)
    {
        if (start.BitState is not null || sizes.After(field, start.WithinByte) is not { } end)
        {
            return null;
        }

        var bitsLeft = (int)((8 - (end.Bits % 8)) % 8);
        return start.After(end.Bytes - start.WithinByte.Bytes) with { BitsLeft = bitsLeft, BitOrder = end.Order };
    }

    /// <summary>Items that nothing can be wrong with need no loop: only their bytes have to be there.</summary>
    /// <param name="wanted">Null for all that the stream holds. A last part of an item counts, and so fails.</param>
    private Code StepOver(CompiledStream stream, Code? wanted, long stride, CompileContext context)
    {
        var bytesLeft = streams.BytesLeft(stream);
        var count = wanted ?? il.Hold((bytesLeft + (stride - 1)).Apply(OpCodes.Div, stride));
        allowances.SpendElements(count, context);
        streams.Take(stream, count * stride, context);
        return count;
    }

    private Code ReadEach(Field field, CompiledStream stream, Code? wanted, CompileContext context, ItemReader readItem)
    {
        var isLast = il.Declare(initial: 0);
        ReadPosition ReadOne(ReadPosition start, Code index, JumpTarget done)
        {
            stream.Position = start;
            var isDone = field.Repeat switch
            {
                Repeat.Count => index >= wanted!,
                Repeat.ToEnd => streams.IsAtEnd(stream, context),
                _ => isLast,
            };
            il.JumpIf(isDone, done);
            allowances.SpendElements(count: 1, context);

            var itemContext = context with { Index = IntegerOperand.Amount(index) };
            var item = readItem(field, stream, itemContext);
            if (field.Repeat == Repeat.Until)
            {
                il.Set(isLast, expressions.EvaluateCondition(field.RepeatExpr!, itemContext with { Item = item }));
            }

            var end = stream.Position;
            if (field.MustAdvance())
            {
                var hasNotMoved = end.Address.Is(start.Address) & end.UnreadBitCount.Is(start.UnreadBitCount);
                il.JumpIf(hasNotMoved & !isLast, context.OnFailure);
            }

            return end;
        }

        var (count, after) = loops.Emit(field, stream.Position, ReadOne);
        stream.Position = after;
        return count;
    }
}

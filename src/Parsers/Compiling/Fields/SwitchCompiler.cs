using Ingest.Parsers.Analysis;
using Ingest.Parsers.Compiling.Cases;
using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Expressions;
using Ingest.Parsers.Compiling.Flow;
using Ingest.Parsers.Compiling.Operands;
using Ingest.Parsers.Compiling.Runtimes;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Compiling.Fields;

/// <summary>Switches: those that choose a field's type, and those that choose a type's byte order.</summary>
internal sealed class SwitchCompiler(
    ILWriter il,
    Branches branches,
    Coercions coercions,
    OperatorCompiler operators,
    ExpressionCompiler expressions,
    WideSwitchCompiler? wideSwitches
)
{
    /// <summary>Reads the case that matches. The value is absent if none does.</summary>
    public Choice Read(
        SwitchReading reading,
        CompiledStream stream,
        CompileContext context,
        Func<Reading, Operand?> read
    )
    {
        if (wideSwitches?.Find(reading) is { } wide)
        {
            return wideSwitches.Read(wide, ComputeWideKey(wide, reading.On, context), stream, context, read);
        }

        var arms = reading.Alternatives().DistinctBy(CaseKeys.ArmKey).ToList();
        var armIndexes = Enumerable.Range(0, arms.Count).ToDictionary(index => CaseKeys.ArmKey(arms[index]));
        var hasDefault = reading.Cases is [.., { Case: null }];

        void DispatchTo(JumpTarget[] targets)
        {
            CaseJump JumpFor(SwitchCase option) =>
                new(option.Case, targets[armIndexes[CaseKeys.ArmKey(option.Reading)]]);
            Dispatch(reading.On, [.. reading.Cases.Select(JumpFor)], targets[^1], context);
        }

        Operand? ReadArm(int index) => index < arms.Count ? read(arms[index]) : null;

        return branches.Switch(hasDefault ? arms.Count : arms.Count + 1, DispatchTo, ReadArm, stream);
    }

    /// <summary>Gives 1 for little-endian and 0 for big, or fails if no case matches.</summary>
    public Code ChooseByteOrder(EndianSwitch choice, CompileContext context)
    {
        void DispatchTo(JumpTarget[] targets)
        {
            CaseJump JumpFor(EndianCase option) => new(option.Case, targets[option.Endian == Endian.Little ? 1 : 0]);
            Dispatch(choice.On, [.. choice.Cases.Select(JumpFor)], context.OnFailure, context);
        }

        return branches.Switch(armCount: 2, DispatchTo, _ => null).Tag;
    }

    /// <summary>The cases by their keys, in order. Null unless every case has a key.</summary>
    private static DispatchCase[]? SortByKey(List<CaseJump> cases, TypeKind kind)
    {
        var keyed = new List<DispatchCase>();
        foreach (var option in cases)
        {
            if (CaseKeys.KeyOf(option.Case!, kind) is not { } key)
            {
                return null;
            }

            keyed.Add(new DispatchCase(key, option.Target));
        }

        return [.. keyed.DistinctBy(option => option.Value).OrderBy(option => option.Value)];
    }

    private static bool HasKey(Operand? value, TypeKind kind)
    {
        if (kind is TypeKind.Integer or TypeKind.Enum)
        {
            return Choice.Leaves(value).All(leaf => leaf is IntegerOperand { Range.FitsLong: true });
        }

        return kind is TypeKind.Text or TypeKind.Bytes;
    }

    /// <summary>Jumps to the first case that equals a value.</summary>
    private void Dispatch(Expr on, List<CaseJump> cases, JumpTarget noMatch, CompileContext context)
    {
        var value = expressions.Evaluate(on, context);
        var kind = on.Type.Kind;
        var listed = cases.FindAll(option => option.Case is not null);
        var otherwise = cases is [.., { Case: null } fallback] ? fallback.Target : noMatch;
        if (HasKey(value, kind) && SortByKey(listed, kind) is [_, ..] keyed)
        {
            il.Dispatch(il.Hold(ComputeKey(value, kind, context)), keyed, otherwise);
            return;
        }

        branches.Isolate(() => CompareInTurn(value, on.Type, listed, context));
        il.Jump(otherwise);
    }

    private Code ComputeWideKey(WideSwitch wide, Expr on, CompileContext context)
    {
        var value = expressions.Evaluate(on, context);
        var kind = on.Type.Kind;
        if (wide.Labels is { } labels)
        {
            var bytes = coercions.ToBytes(value, kind, context);
            return il.Hold(Code.Call(LabelList.KeyAt, il.Object(labels), bytes.Address, bytes.Length));
        }

        if (HasKey(value, kind))
        {
            return il.Hold(ComputeKey(value, kind, context));
        }

        var number = coercions.ToInteger(value, context);
        return il.Hold(Code.Call(WideSwitch.KeyOfLarge, il.Object(wide), number.AsInt128()));
    }

    private Code ComputeKey(Operand? value, TypeKind kind, CompileContext context)
    {
        if (kind is TypeKind.Integer or TypeKind.Enum)
        {
            return coercions.ToInteger(value, context).Low;
        }

        var bytes = coercions.ToBytes(value, kind, context);
        return Code.Call(ByteRuntime.Key, bytes.Address, bytes.Length);
    }

    private void CompareInTurn(Operand? value, DataType type, List<CaseJump> cases, CompileContext context)
    {
        foreach (var option in cases)
        {
            var label = expressions.Evaluate(option.Case!, context);
            var isEqual = operators.Compare(BinaryOperator.Equal, value, type, label, option.Case!.Type, context);
            il.JumpIf(isEqual, option.Target);
        }
    }

    /// <param name="Case">Null for the default.</param>
    private sealed record CaseJump(Expr? Case, JumpTarget Target);
}

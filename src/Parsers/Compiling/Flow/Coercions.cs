using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Operands;
using Ingest.Parsers.Compiling.Runtimes;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Compiling.Flow;

/// <summary>
/// Brings an operand, which may be a choice, to one value of a wanted kind. Any other kind counts as absent. Where no
/// option is of that kind the code after it never runs, and gets a dummy value.
/// </summary>
internal sealed class Coercions(ILWriter il, Choices choices, ScratchBuffers scratch)
{
    /// <summary>An integer, an enum or a boolean.</summary>
    public IntegerOperand ToInteger(Operand? operand, CompileContext context)
    {
        var present = choices.Require(operand, context, leaf => leaf is IntegerOperand);
        if (present is not Choice)
        {
            return present as IntegerOperand ?? IntegerOperand.Boolean(0);
        }

        var options = Choice.Leaves(present).Cast<IntegerOperand>().ToList();
        var range = options[0].Range;
        foreach (var option in options)
        {
            range = range.Union(option.Range);
        }

        if (IntegerOperand.FitsWord(range))
        {
            var word = Merge(present, typeof(long), context, leaf => ((IntegerOperand)leaf).Low);
            return new IntegerOperand(word, range, options[0].Kind);
        }

        var wide = Merge(present, typeof(Int128), context, leaf => ((IntegerOperand)leaf).AsInt128());
        return IntegerOperand.FromInt128(wide, range, options[0].Kind);
    }

    /// <summary>A float or an integer, as a double.</summary>
    public Code ToDouble(Operand? operand, CompileContext context)
    {
        static Code DoubleOf(Operand leaf) =>
            leaf is FloatOperand real ? real.Value : ((IntegerOperand)leaf).AsDouble();
        static bool IsNumber(Operand leaf) => leaf is FloatOperand or IntegerOperand { Kind: TypeKind.Integer };

        return choices.Require(operand, context, IsNumber) switch
        {
            null => Code.Float(0),
            Choice choice => Merge(choice, typeof(double), context, DoubleOf),
            var only => DoubleOf(only),
        };
    }

    /// <summary>Bytes as they are, or text as UTF-8 that has been checked.</summary>
    public BytesOperand ToBytes(Operand? operand, TypeKind kind, CompileContext context)
    {
        var present = choices.Require(operand, context, leaf => leaf is BytesOperand bytes && bytes.Kind == kind);
        var merged = present switch
        {
            BytesOperand only => ToUtf8(only, context),
            Choice choice => MergeBytes(choice, context),
            _ => new BytesOperand(Address: 0, Length: 0),
        };
        return kind == TypeKind.Text ? merged.AsCheckedUtf8() : merged;
    }

    /// <summary>Text as valid UTF-8, or a failure. Bytes stay as they are.</summary>
    public BytesOperand ToUtf8(BytesOperand text, CompileContext context)
    {
        if (text.Encoding is null || text.IsCheckedUtf8)
        {
            return text;
        }

        if (text.Encoding == TextEncoding.Utf8)
        {
            il.JumpIf(!Code.Call(TextRuntime.IsUtf8, text.Address, text.Length), context.OnFailure);
            return text.AsCheckedUtf8();
        }

        var output = scratch.Create();
        var encoding = il.Object(text.Encoding);
        var isValid = Code.Call(TextRuntime.TryAppendUtf8, encoding, text.Address, text.Length, output.Buffer);
        il.JumpIf(!isValid, context.OnFailure);
        return output.ToText();
    }

    /// <summary>Turns integers into floats where the type is float. Any other value stays as it is.</summary>
    public Operand? Promote(Operand? value, DataType type)
    {
        static Operand? ToFloat(Operand? leaf) =>
            leaf is IntegerOperand { Kind: TypeKind.Integer } integer ? new FloatOperand(integer.AsDouble()) : leaf;

        return type.Kind == TypeKind.Float ? choices.Project(value, ToFloat) : value;
    }

    private Variable Merge(Operand choice, Type type, CompileContext context, Func<Operand, Code> valueOf)
    {
        var merged = il.Declare(type);
        choices.MatchPresent(choice, context, leaf => il.Set(merged, valueOf(leaf)));
        return merged;
    }

    private BytesOperand MergeBytes(Choice choice, CompileContext context)
    {
        var address = il.Declare();
        var length = il.Declare();
        choices.MatchPresent(choice, context, leaf =>
        {
            var bytes = ToUtf8((BytesOperand)leaf, context);
            il.Set(address, bytes.Address);
            il.Set(length, bytes.Length);
        });
        return new BytesOperand(address, length);
    }
}

using Ingest.Parsers.Analysis;
using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Flow;
using Ingest.Parsers.Compiling.Operands;
using Ingest.Parsers.Compiling.Runtimes;
using Ingest.Parsers.Compiling.Streams;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Compiling.Expressions;

/// <summary>Methods of the expression language, on a receiver that has been evaluated.</summary>
internal sealed class MethodCompiler(
    ILWriter il,
    Choices choices,
    Coercions coercions,
    ScratchBuffers scratch,
    ArithmeticCompiler arithmetic,
    ArrayCompiler arrays,
    StreamCompiler streams,
    IntegerRanges ranges
)
{
    /// <param name="evaluateArgument">Gives an argument, all of which are integers, as a long.</param>
    public Operand? Invoke(Call call, Operand? receiver, Func<Expr, Code> evaluateArgument, CompileContext context)
    {
        switch (call.Target.Type.Kind, call.Method)
        {
            case (TypeKind.Integer or TypeKind.Enum or TypeKind.Boolean, Method.ToInteger):
                return coercions.ToInteger(receiver, context) with { Kind = TypeKind.Integer };
            case (TypeKind.Integer, Method.ToText):
                return ToDigits(receiver, context);
            case (TypeKind.Enum, Method.IsNamed):
                return IsNamed(receiver, call.Target.Type.Enum!, context);
            case (TypeKind.Float, Method.ToInteger):
                return arithmetic.Truncate(coercions.ToDouble(receiver, context), context);
            case (TypeKind.Text, Method.ToText):
                return receiver;
            case (TypeKind.Text, Method.ToInteger):
                var radix = call.Arguments.Count > 0 ? evaluateArgument(call.Arguments[0]) : 10;
                return Parse(ToText(receiver, context), radix, ranges.Of(call), context);
            case (TypeKind.Text, Method.Length):
                return CountCharacters(ToText(receiver, context));
            case (TypeKind.Text, Method.Reverse):
                return Reverse(ToText(receiver, context));
            case (TypeKind.Text, Method.Substring):
                var whole = ToText(receiver, context);
                return Substring(whole, evaluateArgument(call.Arguments[0]), evaluateArgument(call.Arguments[1]));
            case (TypeKind.Bytes, Method.ToStream):
                return new StreamOperand(streams.Open(coercions.ToBytes(receiver, TypeKind.Bytes, context), context));
            case (TypeKind.Bytes or TypeKind.Array, _):
                return arrays.Invoke(call, receiver, context);
            case (TypeKind.Stream, _):
                return choices.Map(receiver, context, leaf => InvokeOnStream(call.Method, leaf, context));
            default:
                throw context.Refuse($"uses a method of {call.Target.Type} that only the interpreter has");
        }
    }

    private BytesOperand ToText(Operand? value, CompileContext context) =>
        coercions.ToBytes(value, TypeKind.Text, context);

    private BytesOperand ToDigits(Operand? value, CompileContext context)
    {
        var number = coercions.ToInteger(value, context).AsInt128();
        var output = scratch.Create();
        il.Do(Code.Call(TextRuntime.AppendDigits, output.Buffer, number));
        return output.ToText();
    }

    private IntegerOperand IsNamed(Operand? value, EnumType type, CompileContext context)
    {
        var labels = il.Object(type);
        var number = coercions.ToInteger(value, context).AsInt128();
        return IntegerOperand.Boolean(il.Hold(Code.Call(NumberRuntime.IsNamed, labels, number)));
    }

    private IntegerOperand Parse(BytesOperand digits, Code radix, IntegerRange range, CompileContext context)
    {
        var parsed = il.Declare(typeof(Int128));
        var isNumber = Code.Call(TextRuntime.TryParse, digits.Address, digits.Length, radix, parsed.Address);
        il.JumpIf(!isNumber, context.OnFailure);
        return IntegerOperand.FromInt128(parsed, range);
    }

    private IntegerOperand CountCharacters(BytesOperand text) =>
        IntegerOperand.Amount(il.Hold(Code.Call(TextRuntime.TextLength, text.Address, text.Length)));

    private BytesOperand Reverse(BytesOperand text)
    {
        var output = scratch.Create();
        il.Do(Code.Call(TextRuntime.AppendReversed, output.Buffer, text.Address, text.Length));
        return output.ToText();
    }

    private BytesOperand Substring(BytesOperand text, Code from, Code to)
    {
        var output = scratch.Create();
        il.Do(Code.Call(TextRuntime.AppendSubstring, output.Buffer, text.Address, text.Length, from, to));
        return output.ToText();
    }

    private IntegerOperand? InvokeOnStream(Method method, Operand? receiver, CompileContext context)
    {
        if (receiver is not StreamOperand { Stream: var stream })
        {
            return null;
        }

        if (method == Method.StreamSize)
        {
            return IntegerOperand.Amount(il.Hold(streams.EndOf(stream) - stream.Start));
        }

        var current = StreamCompiler.Current(stream, context);
        if (method == Method.StreamPosition)
        {
            return IntegerOperand.Amount(il.Hold(current.Position.Address - stream.Start));
        }

        return IntegerOperand.Boolean(streams.IsAtEnd(current, context));
    }
}

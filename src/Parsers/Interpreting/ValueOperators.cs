using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Interpreting;

/// <summary>The operators of the expression language, on values that are present.</summary>
internal sealed class ValueOperators(InterpreterState state)
{
    private readonly PresentPlace _here = state.Here;

    public Value Apply(UnaryOperator op, Value operand) =>
        (op, operand) switch
        {
            (UnaryOperator.Not, BooleanValue flag) => BooleanValue.Of(!flag.IsTrue),
            (UnaryOperator.Negate, FloatValue real) => new FloatValue(-real.Number),
            (UnaryOperator.Negate, IntegerValue integer) => Calculate(BinaryOperator.Subtract, 0, integer.Number),
            (UnaryOperator.Invert, IntegerValue integer) => new IntegerValue(~integer.Number),
            _ => throw _here.Mismatch(operand),
        };

    public Value Apply(BinaryOperator op, Value left, Value right)
    {
        if (Arithmetic.IsComparison(op))
        {
            return BooleanValue.Of(Compare(op, left, right));
        }

        return (left, right) switch
        {
            (IntegerValue a, IntegerValue b) => Calculate(op, a.Number, b.Number),
            (BooleanValue a, BooleanValue b) => BooleanValue.Of(Calculate(op, a.Number, b.Number).Number != 0),
            (TextValue a, TextValue b) => Join(a, b),
            _ => CalculateReal(op, Real(left), Real(right)),
        };
    }

    public bool Compare(BinaryOperator op, Value left, Value right) =>
        (left, right) switch
        {
            (IntegerValue a, IntegerValue b) => Arithmetic.Holds(op, a.Number, b.Number),
            (EnumValue a, EnumValue b) => Arithmetic.Holds(op, a.Number, b.Number),
            (BooleanValue a, BooleanValue b) => Arithmetic.Holds(op, a.Number, b.Number),
            (BytesValue a, BytesValue b) => CompareBytes(op, a.Bytes, b.Bytes),
            (TextValue a, TextValue b) => CompareBytes(op, state.Transcoder.Utf8(a), state.Transcoder.Utf8(b)),
            (ArrayValue a, ArrayValue b) when op == BinaryOperator.Equal => AreEqual(a, b),
            (ArrayValue a, ArrayValue b) when op == BinaryOperator.NotEqual => !AreEqual(a, b),
            _ => Arithmetic.Holds(op, Real(left), Real(right)),
        };

    private static bool CompareBytes(BinaryOperator op, ReadOnlyMemory<byte> left, ReadOnlyMemory<byte> right) =>
        Arithmetic.Holds(op, left.Span.SequenceCompareTo(right.Span), 0);

    private bool AreEqual(ArrayValue left, ArrayValue right)
    {
        return left.Items.Count == right.Items.Count && left.Items.Zip(right.Items).All(IsMatch);

        bool IsMatch((Value?, Value?) pair) => pair is ({ } a, { } b) && Compare(BinaryOperator.Equal, a, b);
    }

    private IntegerValue Calculate(BinaryOperator op, Int128 left, Int128 right) =>
        Arithmetic.TryApply(op, left, right, out var result)
            ? new IntegerValue(result)
            : throw _here.Invalid(Arithmetic.ProblemOf(op, right));

    private FloatValue CalculateReal(BinaryOperator op, double left, double right) =>
        Arithmetic.TryApply(op, left, right, out var result)
            ? new FloatValue(result)
            : throw _here.Invalid(Arithmetic.DivisionByZero);

    private TextValue Join(TextValue left, TextValue right)
    {
        var head = state.Transcoder.Utf8(left);
        var tail = state.Transcoder.Utf8(right);
        if ((long)head.Length + tail.Length > state.Limits.MaxRecordBytes)
        {
            throw _here.Fail(RejectKind.Limit, "its text grows past the size limit of a record");
        }

        byte[] joined = [.. head.Span, .. tail.Span];
        return new TextValue(joined, TextEncoding.Utf8);
    }

    private double Real(Value value) =>
        value switch
        {
            FloatValue real => real.Number,
            IntegerValue integer => (double)integer.Number,
            _ => throw _here.Mismatch(value),
        };
}

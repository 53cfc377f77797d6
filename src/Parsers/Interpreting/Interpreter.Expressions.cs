using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Interpreting;

// Names and operators of the expression language.
internal sealed partial class Interpreter
{
    /// <summary>Evaluates an expression as if it were written in the node's type.</summary>
    public Value? Evaluate(Expr expr, Node node) => Evaluate(expr, new Scope(node));

    /// <summary>Text as UTF-8.</summary>
    public ReadOnlyMemory<byte> Utf8(TextValue text) =>
        TryUtf8(text) ?? throw Fail(RejectKind.Conversion, $"{Wording.Of(text)} is not valid {text.Encoding.Name}");

    /// <summary>Text as UTF-8, or null if it is not valid in its encoding.</summary>
    public ReadOnlyMemory<byte>? TryUtf8(TextValue text)
    {
        if (text.Encoding == TextEncoding.Utf8)
        {
            return System.Text.Unicode.Utf8.IsValid(text.Bytes.Span) ? text.Bytes : default(ReadOnlyMemory<byte>?);
        }

        _scratch.Clear();
        return text.Encoding.TryAppendUtf8(text.Bytes.Span, _scratch) ? TakeScratch() : default(ReadOnlyMemory<byte>?);
    }

    /// <summary>A switch between integers and floats is a float to expressions, whichever it read.</summary>
    private Value? Evaluate(Expr expr, Scope scope) => Widen(EvaluateAsIs(expr, scope), expr.Type);

    private Value? EvaluateAsIs(Expr expr, Scope scope) =>
        expr switch
        {
            Member member => Get(NodeOf(member.Target, member.Field.Owner, scope), member.Field),
            Self => scope.Node,
            IntegerLiteral literal => new IntegerValue(literal.Value),
            Binary binary => Apply(binary, scope),
            CurrentItem => scope.Item,
            CurrentIndex => new IntegerValue(scope.Index),
            EnumLiteral literal => new EnumValue(literal.Enum, literal.Value),
            FloatLiteral literal => new FloatValue(literal.Value),
            BooleanLiteral literal => BooleanValue.Of(literal.Value),
            TextLiteral literal => new TextValue(literal.Value),
            BytesLiteral literal => new BytesValue(literal.Value),
            ArrayLiteral literal => Gather(literal, scope),
            ParentOf parent => Expect<Node>(parent.Target, scope).Parent,
            RootOf root => Expect<Node>(root.Target, scope).Root,
            StreamOf stream => new StreamValue(Expect<Node>(stream.Target, scope).Stream),
            Subscript subscript => ItemOf(Present(subscript.Target, scope), Integer(subscript.Index, scope)),
            Cast cast => Convert(Evaluate(cast.Operand, scope), cast.Type),
            EnumCast cast => new EnumValue(cast.Enum, Integer(cast.Operand, scope)),
            DecodeText decode => new TextValue(Expect<BytesValue>(decode.Operand, scope).Bytes, decode.Encoding),
            Conditional choice => Evaluate(Test(choice.Test, scope) ? choice.WhenTrue : choice.WhenFalse, scope),
            Unary unary => Apply(unary, scope),
            _ => Invoke((Call)expr, scope),
        };

    private Node NodeOf(Expr target, UserType type, Scope scope) =>
        (Node)Convert(Expect<Node>(target, scope), DataType.Of(type))!;

    private Value Gather(ArrayLiteral literal, Scope scope) =>
        literal.Type.Kind == TypeKind.Bytes
            ? new BytesValue(literal.Items.Select(item => (byte)Integer(item, scope)).ToArray())
            : new ArrayValue([.. literal.Items.Select(item => Widen(Evaluate(item, scope), literal.Type.Item!))]);

    private Value? Convert(Value? value, DataType type) =>
        (value, type.Kind) switch
        {
            (null, _) or (_, TypeKind.Any) => value,
            (Node node, TypeKind.User) when type.User is null || type.User == node.Type => node,
            (IntegerValue, TypeKind.Float) => Widen(value, type),
            (IntegerValue integer, TypeKind.Enum) => new EnumValue(type.Enum!, integer.Number),
            (EnumValue named, TypeKind.Integer) => new IntegerValue(named.Number),
            (FloatValue real, TypeKind.Integer) => Truncate(real.Number),
            (ArrayValue array, TypeKind.Bytes) when array.Items.All(item => item is IntegerValue) => new BytesValue(
                array.Items.Select(item => (byte)((IntegerValue)item!).Number).ToArray()
            ),
            (BytesValue bytes, TypeKind.Array) => ItemsOf(bytes, type.Item!),


            (IntegerValue, TypeKind.Integer)
            or
            (FloatValue, TypeKind.Float)
            or
            (BooleanValue, TypeKind.Boolean)
            or
            (BytesValue, TypeKind.Bytes)
            or
            (TextValue, TypeKind.Text)
            or
            (EnumValue, TypeKind.Enum)
            or
            (ArrayValue, TypeKind.Array)
            or (StreamValue, TypeKind.Stream) => value,
            _ => throw Fail(RejectKind.Invalid, $"it uses {Wording.Of(value)} as {type}", isAbsence: true),
        };

    private ArrayValue ItemsOf(BytesValue bytes, DataType itemType)
    {
        RequireRoom((long)bytes.Bytes.Length * ValueBytes / 2);
        return new ArrayValue([.. bytes.Bytes.ToArray().Select(item => Widen(new IntegerValue(item), itemType))]);
    }

    private static Value? Widen(Value? value, DataType type) =>
        type.Kind == TypeKind.Float && value is IntegerValue integer ? new FloatValue((double)integer.Number) : value;

    private Value Apply(Unary unary, Scope scope) =>
        (unary.Operator, Present(unary.Operand, scope)) switch
        {
            (UnaryOperator.Not, BooleanValue flag) => BooleanValue.Of(!flag.IsTrue),
            (UnaryOperator.Negate, FloatValue real) => new FloatValue(-real.Number),
            (UnaryOperator.Negate, IntegerValue integer) => Calculate(BinaryOperator.Subtract, 0, integer.Number),
            (UnaryOperator.Invert, IntegerValue integer) => new IntegerValue(~integer.Number),
            (_, var operand) => throw Mismatch(operand),
        };

    private Value Apply(Binary binary, Scope scope)
    {
        var op = binary.Operator;
        if (op is BinaryOperator.And or BinaryOperator.Or)
        {
            var first = Test(binary.Left, scope);
            return BooleanValue.Of(first == (op == BinaryOperator.Or) ? first : Test(binary.Right, scope));
        }

        var (left, right) = (Present(binary.Left, scope), Present(binary.Right, scope));
        if (Arithmetic.IsComparison(op))
        {
            return BooleanValue.Of(Compare(op, left, right));
        }

        switch (left, right)
        {
            case (IntegerValue a, IntegerValue b):
                return Calculate(op, a.Number, b.Number);
            case (BooleanValue a, BooleanValue b):
                return BooleanValue.Of(Calculate(op, a.IsTrue ? 1 : 0, b.IsTrue ? 1 : 0).Number != 0);
            case (TextValue a, TextValue b):
                var (head, tail) = (Utf8(a), Utf8(b));
                return (long)head.Length + tail.Length <= Limits.MaxRecordBytes
                    ? new TextValue((byte[])[.. head.Span, .. tail.Span], TextEncoding.Utf8)
                    : throw Fail(RejectKind.Limit, "its text grows past the size limit of a record");
            default:
                return Arithmetic.TryApply(op, Real(left), Real(right), out var result)
                    ? new FloatValue(result)
                    : throw Fail(RejectKind.Invalid, Arithmetic.DivisionByZero);
        }
    }

    private IntegerValue Calculate(BinaryOperator op, Int128 left, Int128 right) =>
        Arithmetic.TryApply(op, left, right, out var result)
            ? new IntegerValue(result)
            : throw Fail(RejectKind.Invalid, Arithmetic.ProblemOf(op, right));

    private bool Compare(BinaryOperator op, Value left, Value right) =>
        (left, right) switch
        {
            (IntegerValue a, IntegerValue b) => Arithmetic.Holds(op, a.Number, b.Number),
            (EnumValue a, EnumValue b) => Arithmetic.Holds(op, a.Number, b.Number),
            (BooleanValue a, BooleanValue b) => Arithmetic.Holds(op, a.IsTrue ? 1 : 0, b.IsTrue ? 1 : 0),
            (BytesValue a, BytesValue b) => Arithmetic.Holds(op, a.Bytes.Span.SequenceCompareTo(b.Bytes.Span), 0),
            (TextValue a, TextValue b) => Arithmetic.Holds(op, Utf8(a).Span.SequenceCompareTo(Utf8(b).Span), 0),
            (ArrayValue a, ArrayValue b) when op is BinaryOperator.Equal or BinaryOperator.NotEqual => (
                op == BinaryOperator.Equal
            )
                == (
                    a.Items.Count == b.Items.Count
                    && a.Items.Zip(b.Items).All(pair => pair is ({ } x, { } y) && Compare(BinaryOperator.Equal, x, y))
                ),
            _ => Arithmetic.Holds(op, Real(left), Real(right)),
        };

    private bool Matches(Value? on, Expr? option, Scope scope) =>
        option is null
        || Compare(BinaryOperator.Equal, on ?? throw Absent("the value to switch on"), Present(option, scope));

    private double Real(Value value) =>
        value switch
        {
            FloatValue real => real.Number,
            IntegerValue integer => (double)integer.Number,
            _ => throw Mismatch(value),
        };

    private bool Test(Expr expr, Scope scope) => Expect<BooleanValue>(expr, scope).IsTrue;

    private Int128 Integer(Expr expr, Scope scope) => Expect<IntegerValue>(expr, scope).Number;

    private T Expect<T>(Expr expr, Scope scope)
        where T : Value
    {
        var value = Present(expr, scope);
        return value as T ?? throw Mismatch(value);
    }

    private Value Present(Expr expr, Scope scope) =>
        Evaluate(expr, scope)
        ?? throw Absent(
            expr switch
            {
                Member member => $"'{member.Field.Name}'",
                ParentOf => "'_parent'",
                RootOf => "'_root'",
                _ => "a value",
            }
        );

    private DataException Absent(string what) =>
        Fail(RejectKind.Invalid, $"it uses {what}, which is absent here", isAbsence: true);

    private DataException Mismatch(Value value) =>
        Fail(RejectKind.Invalid, $"its expression cannot work with {Wording.Of(value)}", isAbsence: true);

    /// <summary>What names mean in an expression: the node it is written in, <c>_</c> and <c>_index</c>.</summary>
    private readonly record struct Scope(Node Node, Value? Item = null, long Index = -1);
}

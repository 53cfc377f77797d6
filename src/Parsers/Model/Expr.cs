using Ingest.Parsers.Primitives;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Model;

/// <summary>
/// A typed expression with its names resolved. <c>sizeof</c>, <c>_sizeof</c> and f-strings are already lowered.
/// </summary>
internal abstract record Expr(DataType Type);

internal sealed record IntegerLiteral(Int128 Value) : Expr(DataType.Integer);

internal sealed record FloatLiteral(double Value) : Expr(DataType.Float);

internal sealed record BooleanLiteral(bool Value) : Expr(DataType.Boolean);

internal sealed record TextLiteral(string Value) : Expr(DataType.Text);

internal sealed record BytesLiteral(byte[] Value) : Expr(DataType.Bytes);

internal sealed record EnumLiteral(EnumType Enum, Int128 Value) : Expr(DataType.Of(Enum));

/// <summary>An array; or, if its type is bytes, bytes made of computed integers.</summary>
internal sealed record ArrayLiteral(IReadOnlyList<Expr> Items, DataType Type) : Expr(Type);

/// <summary>The node that the expression is written in. A bare name is a <see cref="Member"/> of it.</summary>
internal sealed record Self(DataType Type) : Expr(Type);

/// <summary><c>_</c> in <c>repeat-until</c> and <c>valid</c>.</summary>
internal sealed record CurrentItem(DataType Type) : Expr(Type);

internal sealed record CurrentIndex() : Expr(DataType.Integer);

internal sealed record Member(Expr Target, Field Field) : Expr(Field.Type);

/// <summary>The value of a state variable, or of one key of a map. It is absent while it is unknown.</summary>
internal sealed record StateRead(StateVariable Variable, Expr? Key) : Expr(Variable.ValueType);

internal sealed record ParentOf(Expr Target, DataType Type) : Expr(Type);

internal sealed record RootOf(Expr Target, DataType Type) : Expr(Type);

internal sealed record StreamOf(Expr Target) : Expr(DataType.Stream);

internal sealed record Subscript(Expr Target, Expr Index, DataType Type) : Expr(Type);

/// <summary>
/// <c>.as&lt;T&gt;</c>, and the widening of an integer that stands where a float is wanted. It leaves integers as they
/// are.
/// </summary>
internal sealed record Cast(Expr Operand, DataType Type) : Expr(Type);

internal sealed record EnumCast(Expr Operand, EnumType Enum) : Expr(DataType.Of(Enum));

/// <summary><c>bytes.to_s(encoding)</c>.</summary>
internal sealed record DecodeText(Expr Operand, TextEncoding Encoding) : Expr(DataType.Text);

internal sealed record Conditional(Expr Test, Expr WhenTrue, Expr WhenFalse, DataType Type) : Expr(Type);

internal enum UnaryOperator
{
    Negate,
    Invert,
    Not,
}

internal sealed record Unary(UnaryOperator Operator, Expr Operand) : Expr(Operand.Type);

/// <summary>The operands have the same kind, except that an integer and a float may meet.</summary>
internal sealed record Binary(BinaryOperator Operator, Expr Left, Expr Right, DataType Type) : Expr(Type);

internal enum Method
{
    /// <summary>Of a float, a boolean, an enum, or text (with the radix as an optional argument).</summary>
    ToInteger,

    /// <summary>Of an integer; in an f-string also of a float, a boolean or an enum.</summary>
    ToText,

    /// <summary><c>length</c> or <c>size</c> of text, bytes or an array.</summary>
    Length,
    Reverse,
    Substring,
    First,
    Last,
    Min,
    Max,
    StreamSize,
    StreamPosition,
    StreamIsAtEnd,

    /// <summary>The bytes of a payload's field, as a stream of their own. Only linking writes it.</summary>
    ToStream,

    /// <summary>Whether an enum value has a label: <c>valid/in-enum</c>.</summary>
    IsNamed,
}

internal sealed record Call(Method Method, Expr Target, IReadOnlyList<Expr> Arguments, DataType Type) : Expr(Type);

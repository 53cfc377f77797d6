using System.Reflection.Emit;
using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Flow;
using Ingest.Parsers.Compiling.Operands;
using Ingest.Parsers.Compiling.Runtimes;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Compiling.Expressions;

/// <summary>Operators and casts of the expression language, on operands that have been evaluated.</summary>
internal sealed class OperatorCompiler(
    ILWriter il,
    Choices choices,
    Coercions coercions,
    ScratchBuffers scratch,
    ArithmeticCompiler arithmetic,
    HeaderCompiler header,
    Limits limits
)
{
    public FloatOperand NegateFloat(Operand? value, CompileContext context) =>
        new(coercions.ToDouble(value, context).Then(OpCodes.Neg, typeof(double)));

    /// <summary>Negates an integer or inverts its bits, by subtracting it from 0 or from -1.</summary>
    public IntegerOperand Apply(UnaryOperator op, IntegerOperand value, CompileContext context)
    {
        var minuend = IntegerOperand.Literal(op == UnaryOperator.Negate ? 0 : -1);
        return arithmetic.Calculate(BinaryOperator.Subtract, minuend, value, context);
    }

    /// <summary>Any operator that needs both its operands, which <c>and</c> and <c>or</c> do not.</summary>
    public Operand Apply(Binary binary, Operand? left, Operand? right, CompileContext context)
    {
        var op = binary.Operator;
        if (Arithmetic.IsComparison(op))
        {
            return IntegerOperand.Boolean(Compare(op, left, binary.Left.Type, right, binary.Right.Type, context));
        }

        switch (binary.Type.Kind)
        {
            case TypeKind.Integer or TypeKind.Boolean:
                var leftInteger = coercions.ToInteger(left, context);
                var rightInteger = coercions.ToInteger(right, context);
                return arithmetic.Calculate(op, leftInteger, rightInteger, context) with { Kind = binary.Type.Kind };
            case TypeKind.Float:
                var leftDouble = coercions.ToDouble(left, context);
                var rightDouble = coercions.ToDouble(right, context);
                return arithmetic.CalculateFloat(op, leftDouble, rightDouble, context);
            case TypeKind.Text:
                return Concatenate(left, right, context);
            default:
                throw context.Refuse($"computes with {binary.Type}");
        }
    }

    public Code Compare(
        BinaryOperator op,
        Operand? left,
        DataType leftType,
        Operand? right,
        DataType rightType,
        CompileContext context
    )
    {
        var kind = CommonKind(leftType.Kind, rightType.Kind);
        switch (kind)
        {
            case TypeKind.Integer or TypeKind.Enum or TypeKind.Boolean:
                return coercions.ToInteger(left, context).Compare(op, coercions.ToInteger(right, context), il);
            case TypeKind.Float:
                var leftDouble = coercions.ToDouble(left, context);
                var rightDouble = coercions.ToDouble(right, context);
                return il.Hold(Code.Call(Arithmetic.Holds<double>, (long)op, leftDouble, rightDouble));
            case TypeKind.Bytes or TypeKind.Text:
                var first = coercions.ToBytes(left, kind, context);
                var second = coercions.ToBytes(right, kind, context);
                var order = Code.Call(ByteRuntime.Compare, first.Address, first.Length, second.Address, second.Length);
                return IntegerOperand.CompareSigned(op, il.Hold(order), 0);
            default:
                throw context.Refuse($"compares {leftType} with {rightType}");
        }
    }

    public Operand? Convert(Operand? value, DataType from, DataType to, CompileContext context)
    {
        if (to.Kind == TypeKind.Any)
        {
            return value;
        }

        var isHeaderSwitch = from.Kind == TypeKind.Any && Choice.Leaves(value).Any(leaf => leaf is HeaderNode);
        if (isHeaderSwitch && to.Kind != TypeKind.User)
        {
            throw context.Refuse($"casts a switch of the header to {to}");
        }

        return choices.Map(value, context, leaf => leaf is null ? null : ConvertLeaf(leaf, to, context));
    }

    private static TypeKind CommonKind(TypeKind left, TypeKind right)
    {
        if (left == right)
        {
            return left;
        }

        return left == TypeKind.Float || right == TypeKind.Float ? TypeKind.Float : TypeKind.Any;
    }

    private Operand? ConvertLeaf(Operand leaf, DataType to, CompileContext context)
    {
        switch (leaf, to.Kind)
        {
            case (RecordNode node, TypeKind.User) when to.User is null || to.User == node.Type:
            case (BytesOperand bytes, _) when bytes.Kind == to.Kind:
            case (IntegerOperand { Kind: TypeKind.Boolean }, TypeKind.Boolean):
            case (ArrayOperand, TypeKind.Array):
            case (StreamOperand, TypeKind.Stream):
                return leaf;
            case (HeaderNode node, TypeKind.User):
                return header.RequireType(node, to.User, context);
            case (IntegerOperand { Kind: TypeKind.Integer } integer, TypeKind.Float):
                return new FloatOperand(integer.AsDouble());
            case (IntegerOperand { Kind: not TypeKind.Boolean } integer, TypeKind.Integer or TypeKind.Enum):
                return integer with { Kind = to.Kind };
            case (FloatOperand real, TypeKind.Float):
                return new FloatOperand(real.Value);
            case (FloatOperand real, TypeKind.Integer):
                return arithmetic.Truncate(real.Value, context);
            case (ArrayOperand, TypeKind.Bytes):
            case (BytesOperand { Encoding: null }, TypeKind.Array):
                throw context.Refuse("casts between bytes and an array");
            default:
                il.Jump(context.OnAbsence);
                return null;
        }
    }

    private BytesOperand Concatenate(Operand? left, Operand? right, CompileContext context)
    {
        var head = coercions.ToBytes(left, TypeKind.Text, context);
        var tail = coercions.ToBytes(right, TypeKind.Text, context);
        il.JumpIf(head.Length + tail.Length > limits.MaxRecordBytes, context.OnReject);
        var output = scratch.Create();
        output.Append(head);
        output.Append(tail);
        return output.ToText();
    }
}

using System.Reflection.Emit;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Compiling;

// Names, casts and operators of the expression language.
internal sealed partial class RecordCompiler
{
    private Operand? Evaluate(Expr expr, Scope scope) => Widen(EvaluateAsIs(expr, scope), expr.Type);

    private Operand? EvaluateAsIs(Expr expr, Scope scope) =>
        expr switch
        {
            Member member => MemberOf(Evaluate(member.Target, scope), member.Field),
            Self => scope.Self,
            CurrentItem => scope.Item,
            CurrentIndex => scope.Index ?? Literal(-1, TypeKind.Integer),
            IntegerLiteral literal => Literal(literal.Value, TypeKind.Integer),
            EnumLiteral literal => Literal(literal.Value, TypeKind.Enum),
            BooleanLiteral literal => Number.Flag(literal.Value ? 1 : 0),
            FloatLiteral literal => new Real(Code.Real(literal.Value)),
            TextLiteral literal => Literal(System.Text.Encoding.UTF8.GetBytes(literal.Value)) with
            {
                Encoding = TextEncoding.Utf8,
                IsCheckedUtf8 = true,
            },
            BytesLiteral literal => Literal(literal.Value),
            ArrayLiteral literal => Gather(literal, scope),
            ParentOf parent => Match(NodeOf(parent.Target, scope), node => node is Frame frame ? frame.Parent
                : node is HeaderNode header ? ParentOf(header)
                : null),
            RootOf root => Match(NodeOf(root.Target, scope), RootOf),
            StreamOf stream => Project(NodeOf(stream.Target, scope), node =>
                node is null ? null : new StreamOperand(node is Frame frame ? frame.Stream : StreamOf((HeaderNode)node))
            ),
            Subscript subscript => ItemOf(Evaluate(subscript.Target, scope), Clamped(Integer(subscript.Index, scope))),
            Cast cast => Convert(Evaluate(cast.Operand, scope), cast.Operand.Type, cast.Type),
            EnumCast cast => Integer(cast.Operand, scope) with { Kind = TypeKind.Enum },
            DecodeText decode => ToRun(Evaluate(decode.Operand, scope), TypeKind.Bytes) with
            {
                Encoding = decode.Encoding,
                IsCheckedUtf8 = false,
            },
            Conditional choice => Branch(
                Test(choice.Test, scope),
                () => Evaluate(choice.WhenTrue, scope),
                () => Evaluate(choice.WhenFalse, scope)
            ),
            Unary unary => Apply(unary, scope),
            Binary binary => Apply(binary, scope),
            _ => Invoke((Call)expr, scope),
        };

    private Code Test(Expr expr, Scope scope) =>
        ToNumber(Require(Evaluate(expr, scope), leaf => leaf is Number { Kind: TypeKind.Boolean })).Low;

    private Number Integer(Expr expr, Scope scope) =>
        ToNumber(Require(Evaluate(expr, scope), leaf => leaf is Number { Kind: TypeKind.Integer }));

    private Operand? NodeOf(Expr expr, Scope scope) =>
        Require(Evaluate(expr, scope), leaf => leaf is Frame or HeaderNode);

    private Operand? MemberOf(Operand? target, Field field)
    {
        target = Require(target, leaf => leaf is HeaderNode || (leaf is Frame frame && frame.Type == field.Owner));
        return Match(target, leaf => leaf is Frame frame ? Get(frame, field)
            : leaf is HeaderNode header ? MemberOf(header, field)
            : null);
    }

    private Operand? Widen(Operand? value, DataType type) =>
        type.Kind != TypeKind.Float
            ? value
            : Project(value, leaf => leaf is Number { Kind: TypeKind.Integer } ? new Real(RealOf(leaf)) : leaf);

    public ByteOperand Literal(byte[] bytes) => new(_il.Pin(bytes), bytes.Length);

    private Operand Gather(ArrayLiteral literal, Scope scope)
    {
        if (literal.Type.Kind == TypeKind.Bytes)
        {
            var numbers = literal.Items.Select(item => Integer(item, scope)).ToList();
            var output = NewScratch();
            numbers.ForEach(number => _il.Do(Code.Call(Runtime.AppendByte, output, number.Low)));
            return ContentOf(output);
        }

        var items = literal.Items.Select(item => Widen(Evaluate(item, scope), literal.Type.Item!)).ToList();
        return Indexed(items.Count, index => items.Count == 0 ? null : new Choice(_il.Hold(index), items));
    }

    /// <summary>An array whose items can be had by their index alone.</summary>
    private Items Indexed(Code count, Func<Code, Operand?> at) => new(count, at, body =>
        {
            var (index, next, done) = (_il.Declare(0), _il.NewTarget(), _il.NewTarget());
            _il.Mark(next);
            _il.JumpIf(index >= count, done);
            Maybe(() => body(at(index), index));
            _il.Set(index, index + 1);
            _il.Jump(next);
            _il.Mark(done);
        });

    private Operand? Convert(Operand? value, DataType from, DataType to)
    {
        if (
            from.Kind == TypeKind.Any
            && to.Kind is not (TypeKind.User or TypeKind.Any)
            && Leaves(value).Any(leaf => leaf is HeaderNode)
        )
        {
            throw Refuse($"casts a switch of the header to {to}");
        }

        return to.Kind == TypeKind.Any ? value : Match(value, leaf => (leaf, to.Kind) switch
                {
                    (null, _) => null,
                    (Frame frame, TypeKind.User) when to.User is null || to.User == frame.Type => frame,
                    (HeaderNode header, TypeKind.User) => OfType(header, to.User),
                    (Number { Kind: TypeKind.Integer }, TypeKind.Float) or (Real, TypeKind.Float) => new Real(
                        RealOf(leaf)
                    ),
                    (Number { Kind: not TypeKind.Boolean } number, TypeKind.Integer or TypeKind.Enum) => number with
                    {
                        Kind = to.Kind,
                    },
                    (Real real, TypeKind.Integer) => Truncate(real.Value),
                    (Items, TypeKind.Bytes) or (ByteOperand { Encoding: null }, TypeKind.Array) => throw Refuse(
                        "casts between bytes and an array"
                    ),
                    (ByteOperand run, _) when run.Kind == to.Kind => run,


                    (Number { Kind: TypeKind.Boolean }, TypeKind.Boolean)
                    or
                    (Items, TypeKind.Array)
                    or (StreamOperand, TypeKind.Stream) => leaf,
                    _ => Require(null, _ => false),
                });
    }

    private Operand Apply(Unary unary, Scope scope) =>
        (unary.Operator, unary.Type.Kind) switch
        {
            (UnaryOperator.Not, _) => Number.Flag(!Test(unary.Operand, scope)),
            (_, TypeKind.Float) => new Real(ToReal(Evaluate(unary.Operand, scope)).Then(OpCodes.Neg, typeof(double))),
            _ => Calculate(
                BinaryOperator.Subtract,
                Literal(unary.Operator == UnaryOperator.Negate ? 0 : -1, TypeKind.Integer),
                Integer(unary.Operand, scope)
            ),
        };

    private Operand Apply(Binary binary, Scope scope)
    {
        var op = binary.Operator;
        if (op is BinaryOperator.And or BinaryOperator.Or)
        {
            var result = _il.Declare(Test(binary.Left, scope));
            When(op == BinaryOperator.And ? result : !result, () => _il.Set(result, Test(binary.Right, scope)));
            return Number.Flag(result);
        }

        var (left, right) = (
            Require(Evaluate(binary.Left, scope), _ => true),
            Require(Evaluate(binary.Right, scope), _ => true)
        );
        if (Arithmetic.IsComparison(op))
        {
            return Number.Flag(Compare(op, left, binary.Left.Type, right, binary.Right.Type));
        }

        switch (binary.Type.Kind)
        {
            case TypeKind.Integer or TypeKind.Boolean:
                return Calculate(op, ToNumber(left), ToNumber(right)) with { Kind = binary.Type.Kind };
            case TypeKind.Float:
                return Calculate(op, ToReal(left), ToReal(right));
            case TypeKind.Text:
                var (head, tail) = (ToRun(left, TypeKind.Text), ToRun(right, TypeKind.Text));
                _il.JumpIf(head.Length + tail.Length > _limits.MaxRecordBytes, _reject);
                return BuildText(output =>
                {
                    _il.Do(Code.Call(Runtime.Append, output, head.Address, head.Length));
                    _il.Do(Code.Call(Runtime.Append, output, tail.Address, tail.Length));
                });
            default:
                throw Refuse($"computes with {binary.Type}");
        }
    }

    private Code Compare(BinaryOperator op, Operand? left, DataType leftType, Operand? right, DataType rightType)
    {
        var kind =
            leftType.Kind == rightType.Kind ? leftType.Kind
            : leftType.Kind == TypeKind.Float || rightType.Kind == TypeKind.Float ? TypeKind.Float
            : TypeKind.Any;
        switch (kind)
        {
            case TypeKind.Integer or TypeKind.Enum or TypeKind.Boolean:
                return Compare(op, ToNumber(left), ToNumber(right));
            case TypeKind.Float:
                return _il.Hold(Code.Call(Arithmetic.Holds<double>, (long)op, ToReal(left), ToReal(right)));
            case TypeKind.Bytes or TypeKind.Text:
                var (first, second) = (ToRun(left, kind), ToRun(right, kind));
                return Order(
                    op,
                    _il.Hold(Code.Call(Runtime.Compare, first.Address, first.Length, second.Address, second.Length)),
                    0,
                    isUnsigned: false
                );
            default:
                throw Refuse($"compares {leftType} with {rightType}");
        }
    }
}

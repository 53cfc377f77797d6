using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Interpreting;

/// <summary>Evaluates expressions. The work on their values is in <see cref="ValueOperators"/> and its like.</summary>
internal sealed class Evaluator
{
    private readonly PresentPlace _here;
    private readonly InstanceReader _instances;
    private readonly ValueOperators _operators;
    private readonly Casts _casts;
    private readonly ValueMethods _methods;
    private readonly StateReader _layoutState;

    public Evaluator(InterpreterState state, InstanceReader instances, StateReader layoutState)
    {
        _layoutState = layoutState;
        _here = state.Here;
        _instances = instances;
        _operators = new ValueOperators(state);
        _casts = new Casts(state);
        _methods = new ValueMethods(state, this, _operators, _casts);
    }

    /// <summary>Null if the value is absent.</summary>
    public Value? Evaluate(Expr expr, NameScope scope) => Casts.Widen(EvaluateAsIs(expr, scope), expr.Type);

    public bool Test(Expr expr, NameScope scope) => Expect<BooleanValue>(expr, scope).IsTrue;

    public Int128 Integer(Expr expr, NameScope scope) => Expect<IntegerValue>(expr, scope).Number;

    public T Expect<T>(Expr expr, NameScope scope)
        where T : Value
    {
        var value = Require(expr, scope);
        return value as T ?? throw _here.Mismatch(value);
    }

    /// <param name="on">The value of <paramref name="chooser"/>.</param>
    /// <param name="option">The case of a switch; null for the default case.</param>
    public bool Matches(Expr chooser, Value? on, Expr? option, NameScope scope)
    {
        if (option is null)
        {
            return true;
        }

        if (on is null)
        {
            throw chooser is StateRead ? Missing(chooser) : _here.Absent("the value to switch on");
        }

        return _operators.Compare(BinaryOperator.Equal, on, Require(option, scope));
    }

    private static string NameOf(Expr expr) =>
        expr switch
        {
            Member member => $"'{member.Field.Name}'",
            ParentOf => "'_parent'",
            RootOf => "'_root'",
            _ => "a value",
        };

    private Value Require(Expr expr, NameScope scope) => Evaluate(expr, scope) ?? throw Missing(expr);

    private DataException Missing(Expr expr) =>
        expr is StateRead read
            ? _here.Uncomputable($"it uses the state '{read.Variable.Name}', which is not known here")
            : _here.Absent(NameOf(expr));

    private Value? EvaluateAsIs(Expr expr, NameScope scope) =>
        expr switch
        {
            Member member => ValueOf(member, scope),
            StateRead read => ValueOf(read, scope),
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
            Subscript subscript => _methods.ItemOf(Require(subscript.Target, scope), Integer(subscript.Index, scope)),
            Cast cast => _casts.Convert(Evaluate(cast.Operand, scope), cast.Type),
            EnumCast cast => new EnumValue(cast.Enum, Integer(cast.Operand, scope)),
            DecodeText decode => new TextValue(Expect<BytesValue>(decode.Operand, scope).Bytes, decode.Encoding),
            Conditional choice => Evaluate(Test(choice.Test, scope) ? choice.WhenTrue : choice.WhenFalse, scope),
            Unary unary => _operators.Apply(unary.Operator, Require(unary.Operand, scope)),
            _ => Invoke((Call)expr, scope),
        };

    private Value? ValueOf(Member member, NameScope scope)
    {
        var node = Expect<Node>(member.Target, scope);
        var owner = member.Field.Owner;
        return node.Type == owner ? _instances.Get(node, member.Field) : throw _casts.Misuse(node, DataType.Of(owner));
    }

    private Value? ValueOf(StateRead read, NameScope scope)
    {
        var key = read.Key is null ? 0 : Integer(read.Key, scope);
        return _layoutState.Read(read.Variable, (long)key, scope.Node);
    }

    private Value? Invoke(Call call, NameScope scope) => _methods.Invoke(call, Require(call.Target, scope), scope);

    private Value Apply(Binary binary, NameScope scope) =>
        binary.Operator switch
        {
            BinaryOperator.And => BooleanValue.Of(Test(binary.Left, scope) && Test(binary.Right, scope)),
            BinaryOperator.Or => BooleanValue.Of(Test(binary.Left, scope) || Test(binary.Right, scope)),
            _ => _operators.Apply(binary.Operator, Require(binary.Left, scope), Require(binary.Right, scope)),
        };

    private Value Gather(ArrayLiteral literal, NameScope scope)
    {
        if (literal.Type.Kind == TypeKind.Bytes)
        {
            return new BytesValue(literal.Items.Select(item => (byte)Integer(item, scope)).ToArray());
        }

        var items = literal.Items.Select(item => Casts.Widen(Evaluate(item, scope), literal.Type.Item!));
        return new ArrayValue([.. items]);
    }
}

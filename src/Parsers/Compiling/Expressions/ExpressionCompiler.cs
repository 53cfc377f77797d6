using System.Text;
using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Flow;
using Ingest.Parsers.Compiling.Operands;
using Ingest.Parsers.Compiling.Runtimes;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Compiling.Expressions;

/// <summary>Gives the value of a node's field, compiling it first if it is an instance.</summary>
internal delegate Operand? FieldLookup(RecordNode node, Field field, CompileContext context);

/// <summary>Walks an expression in the order of evaluation, and resolves its literals and names.</summary>
internal sealed class ExpressionCompiler(
    ILWriter il,
    Branches branches,
    Choices choices,
    Coercions coercions,
    ScratchBuffers scratch,
    ArithmeticCompiler arithmetic,
    ArrayCompiler arrays,
    HeaderCompiler header,
    OperatorCompiler operators,
    MethodCompiler methods,
    StateReadCompiler state,
    FieldLookup lookUp
)
{
    public Operand? Evaluate(Expr expr, CompileContext context) =>
        coercions.Promote(EvaluateUnpromoted(expr, context), expr.Type);

    public Code EvaluateCondition(Expr expr, CompileContext context) => EvaluateAs(TypeKind.Boolean, expr, context).Low;

    public IntegerOperand EvaluateInteger(Expr expr, CompileContext context) =>
        EvaluateAs(TypeKind.Integer, expr, context);

    /// <inheritdoc cref="ArithmeticCompiler.ToAmount"/>
    public Code EvaluateAmount(Expr expr, CompileContext context) =>
        arithmetic.ToAmount(EvaluateInteger(expr, context));

    /// <summary>A size as a long, or a failure if it is negative.</summary>
    public Code EvaluateSize(Expr expr, CompileContext context) =>
        arithmetic.ToSize(EvaluateInteger(expr, context), context);

    /// <summary>Bytes, or text as UTF-8.</summary>
    public BytesOperand EvaluateBytes(Expr expr, CompileContext context)
    {
        var kind = expr.Type.Kind == TypeKind.Text ? TypeKind.Text : TypeKind.Bytes;
        return coercions.ToBytes(Evaluate(expr, context), kind, context);
    }

    public Operand? EvaluateNode(Expr expr, CompileContext context) =>
        choices.Require(Evaluate(expr, context), context, leaf => leaf is RecordNode or HeaderNode);

    /// <summary>The stream that an expression gives, or null if that is not known while compiling.</summary>
    public CompiledStream? EvaluateStream(Expr expr, CompileContext context)
    {
        var present = choices.Require(Evaluate(expr, context), context, leaf => leaf is StreamOperand);
        return (present as StreamOperand)?.Stream;
    }

    private Operand? EvaluateUnpromoted(Expr expr, CompileContext context) =>
        expr switch
        {
            IntegerLiteral literal => IntegerOperand.Literal(literal.Value),
            EnumLiteral literal => IntegerOperand.Literal(literal.Value, TypeKind.Enum),
            BooleanLiteral literal => IntegerOperand.Boolean(literal.Value ? 1 : 0),
            FloatLiteral literal => new FloatOperand(Code.Float(literal.Value)),
            TextLiteral literal => Pin(Encoding.UTF8.GetBytes(literal.Value)).AsCheckedUtf8(),
            BytesLiteral literal => Pin(literal.Value),
            ArrayLiteral { Type.Kind: TypeKind.Bytes } literal => BuildBytes(literal, context),
            ArrayLiteral literal => BuildArray(literal, context),
            Self => context.Self,
            CurrentItem => context.Item,
            CurrentIndex => context.Index ?? IntegerOperand.Literal(-1),
            Member member => EvaluateMember(member, context),
            StateRead read => EvaluateState(read, context),
            ParentOf parent => choices.Map(EvaluateNode(parent.Target, context), context, header.ParentOf),
            RootOf root => choices.Map(EvaluateNode(root.Target, context), context, header.RootOf),
            StreamOf io => choices.Project(EvaluateNode(io.Target, context), node => header.StreamOf(node, context)),
            Subscript subscript => EvaluateSubscript(subscript, context),
            Cast cast => operators.Convert(Evaluate(cast.Operand, context), cast.Operand.Type, cast.Type, context),
            EnumCast cast => EvaluateInteger(cast.Operand, context) with { Kind = TypeKind.Enum },
            DecodeText decode => EvaluateBytes(decode.Operand, context) with { Encoding = decode.Encoding },
            Conditional conditional => EvaluateConditional(conditional, context),
            Unary unary => EvaluateUnary(unary, context),
            Binary { Operator: BinaryOperator.And or BinaryOperator.Or } binary => ShortCircuit(binary, context),
            Binary binary => EvaluateBinary(binary, context),
            _ => EvaluateCall((Call)expr, context),
        };

    private IntegerOperand EvaluateAs(TypeKind kind, Expr expr, CompileContext context)
    {
        bool IsOfKind(Operand leaf) => leaf is IntegerOperand integer && integer.Kind == kind;
        return coercions.ToInteger(choices.Require(Evaluate(expr, context), context, IsOfKind), context);
    }

    private Operand? EvaluatePresent(Expr expr, CompileContext context) =>
        choices.Require(Evaluate(expr, context), context);

    private BytesOperand Pin(byte[] bytes) => new(il.Pin(bytes), bytes.Length);

    private BytesOperand BuildBytes(ArrayLiteral literal, CompileContext context)
    {
        var values = literal.Items.Select(item => EvaluateInteger(item, context)).ToList();
        var output = scratch.Create();
        foreach (var value in values)
        {
            il.Do(Code.Call(ByteRuntime.AppendByte, output.Buffer, value.Low));
        }

        return output.ToBytes();
    }

    private ArrayOperand BuildArray(ArrayLiteral literal, CompileContext context)
    {
        var itemType = literal.Type.Item!;
        var items = literal.Items.Select(item => coercions.Promote(Evaluate(item, context), itemType)).ToList();
        return arrays.Indexed(items.Count, (index, _) => items.Count == 0 ? null : new Choice(il.Hold(index), items));
    }

    private Operand? EvaluateMember(Member member, CompileContext context)
    {
        var field = member.Field;
        bool MayHaveField(Operand leaf) => leaf is HeaderNode || (leaf is RecordNode node && node.Type == field.Owner);
        Operand? FieldOf(Operand? leaf) =>
            leaf switch
            {
                RecordNode node => lookUp(node, field, context),
                HeaderNode node => header.MemberOf(node, field, context),
                _ => null,
            };

        var owner = choices.Require(Evaluate(member.Target, context), context, MayHaveField);
        return choices.Map(owner, context, FieldOf);
    }

    private Operand EvaluateState(StateRead read, CompileContext context)
    {
        var key = read.Key is null ? null : EvaluateInteger(read.Key, context).Low;
        return state.Read(read.Variable, key, context);
    }

    private Operand? EvaluateSubscript(Subscript subscript, CompileContext context)
    {
        var array = Evaluate(subscript.Target, context);
        return arrays.ItemAt(array, EvaluateAmount(subscript.Index, context), context);
    }

    private Operand? EvaluateConditional(Conditional conditional, CompileContext context)
    {
        var choice = branches.If(
            EvaluateCondition(conditional.Test, context),
            () => Evaluate(conditional.WhenTrue, context),
            () => Evaluate(conditional.WhenFalse, context)
        );

        // Numbers are merged into one, or each use of the value would branch again.
        var kind = conditional.Type.Kind;
        var areNumbers = Choice.Leaves(choice).All(leaf => leaf is IntegerOperand number && number.Kind == kind);
        return areNumbers
            ? branches.OrAbsent(isLenient: false, context, inner => coercions.ToInteger(choice, inner))
            : choice;
    }

    private Operand EvaluateUnary(Unary unary, CompileContext context)
    {
        if (unary.Operator == UnaryOperator.Not)
        {
            return IntegerOperand.Boolean(!EvaluateCondition(unary.Operand, context));
        }

        if (unary.Type.Kind == TypeKind.Float)
        {
            return operators.NegateFloat(Evaluate(unary.Operand, context), context);
        }

        return operators.Apply(unary.Operator, EvaluateInteger(unary.Operand, context), context);
    }

    private IntegerOperand ShortCircuit(Binary binary, CompileContext context)
    {
        var result = il.Declare(EvaluateCondition(binary.Left, context));
        var needsRight = binary.Operator == BinaryOperator.And ? result : !result;
        branches.When(needsRight, () => il.Set(result, EvaluateCondition(binary.Right, context)));
        return IntegerOperand.Boolean(result);
    }

    private Operand EvaluateBinary(Binary binary, CompileContext context)
    {
        var left = EvaluatePresent(binary.Left, context);
        var right = EvaluatePresent(binary.Right, context);
        return operators.Apply(binary, left, right, context);
    }

    private Operand? EvaluateCall(Call call, CompileContext context)
    {
        var receiver = EvaluatePresent(call.Target, context);
        return methods.Invoke(call, receiver, argument => EvaluateAmount(argument, context), context);
    }
}

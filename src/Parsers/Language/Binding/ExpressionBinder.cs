using System.Runtime.CompilerServices;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Expressions;
using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Language.Binding;

/// <summary>
/// Resolves the names of one expression and checks its types. It hands each kind of syntax to a binder for that kind,
/// and stops at the first mistake.
/// </summary>
internal sealed class ExpressionBinder(Scope scope, YamlScalar source)
{
    private int _depth;

    public Scope Scope { get; } = scope;

    public YamlScalar Source { get; } = source;

    /// <summary>Stands for a part that <see cref="Scope.WantsTypeOnly"/> skips.</summary>
    public static Expr Unbound(DataType type) => new CurrentItem(type);

    public Expr BindAll() => Bind(new ExpressionParser(Source).ParseExpression());

    public Expr Bind(Syntax syntax)
    {
        // The depths of instances whose types depend on each other add up, which only the stack itself can measure.
        _depth++;
        if (_depth > ExpressionParser.MaxDepth || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            throw Error(syntax, ExpressionParser.TooDeep);
        }

        var result = BindByKind(syntax);
        _depth--;
        return result;
    }

    /// <param name="role">What the value is for, such as "an index".</param>
    public Expr Bind(Syntax syntax, DataType wanted, string role)
    {
        var result = Bind(syntax);
        if (result.Type != wanted)
        {
            throw Error(syntax, $"{role} must be {wanted}, {TypeRules.ButThisIs(result.Type, wanted)}");
        }

        return result;
    }

    /// <summary>The type that holds two values that must be alike.</summary>
    public DataType CommonType(DataType first, DataType second, Syntax at, string role)
    {
        var type = TypeRules.Combine(first, second);
        if (type == DataType.Any && first != DataType.Any && second != DataType.Any)
        {
            var remedy = TypeRules.Remedy(second, first);
            throw Error(at, $"{role} must have one type, but here are {first} and {second}.{remedy}");
        }

        return type;
    }

    public void Warn(Syntax at, string message) =>
        Scope.Context.Problems.Add(Source.Source.Warning(Source.RangeOf(at.At), message));

    public DiagnosticException Error(Syntax at, string message) => Source.FailureAt(at.At, message);

    private Expr BindSubscript(SubscriptSyntax syntax) =>
        new StateBinder(this).TryBindEntry(syntax) ?? new OperatorBinder(this).BindSubscript(syntax);

    private Expr BindByKind(Syntax syntax) =>
        syntax switch
        {
            LiteralSyntax literal => literal.Value,
            LabelSyntax label => new LiteralBinder(this).BindLabel(label),
            ListSyntax list => new LiteralBinder(this).BindList(list),
            InterpolationSyntax text => new LiteralBinder(this).BindInterpolation(text),
            NameSyntax name => new NameBinder(this).Bind(name),
            MemberSyntax member => new MemberBinder(this).Bind(member),
            SizeOfSyntax sizeOf => new SizeBinder(this).BindSizeOfType(sizeOf),
            CastSyntax cast => new CastBinder(this).Bind(cast),
            SubscriptSyntax subscript => BindSubscript(subscript),
            UnarySyntax unary => new OperatorBinder(this).BindUnary(unary),
            BinarySyntax binary => new OperatorBinder(this).BindBinary(binary),
            _ => new OperatorBinder(this).BindConditional((ConditionalSyntax)syntax),
        };
}

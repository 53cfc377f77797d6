using Ingest.Parsers.Language.Declarations;
using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Language.Binding;

/// <summary>Where an expression stands, which decides what its names mean.</summary>
/// <param name="Type">The type that it is written in.</param>
internal sealed record Scope(BindingContext Context, UserType Type)
{
    /// <summary>The field that it belongs to.</summary>
    public FieldDeclaration? Field { get; init; }

    /// <summary>The type of <c>_</c>, where that has a meaning.</summary>
    public DataType? Item { get; init; }

    public bool HasIndex { get; init; }

    /// <summary>
    /// Only the type of the result is wanted. What cannot change it is not looked at, so a cast breaks a circle of
    /// instances.
    /// </summary>
    public bool WantsTypeOnly { get; init; }

    public Expr Bind(YamlNode node) => new ExpressionBinder(this, node.ToExpressionText()).BindAll();

    public Expr Bind(YamlNode node, DataType wanted, string key)
    {
        var result = Bind(node);
        if (result.Type != wanted)
        {
            throw node.Failure($"'{key}' needs {wanted}, {TypeRules.ButThisIs(result.Type, wanted)}");
        }

        return result;
    }

    /// <summary>Binds one side of <c>==</c>, or of an order comparison, against the type of the other.</summary>
    public Expr BindComparand(YamlNode node, DataType other, bool needsOrder = false)
    {
        var value = Bind(node);
        if (TypeRules.CheckComparison(other, value.Type, needsOrder) is { } problem)
        {
            throw node.Failure(problem);
        }

        return value;
    }
}

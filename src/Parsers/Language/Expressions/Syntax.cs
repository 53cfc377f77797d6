using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Language.Expressions;

/// <summary>An expression as it is written.</summary>
/// <param name="At">What a message points at: the node's own operator, name or literal.</param>
internal abstract record Syntax(TextSpan At);

internal sealed record LiteralSyntax(TextSpan At, Expr Value) : Syntax(At);

internal sealed record NameSyntax(TextSpan At, string Name) : Syntax(At);

/// <summary><c>animal::cat</c>: <see cref="Enum"/> is all but the last name.</summary>
internal sealed record LabelSyntax(TextSpan At, TypeName Enum, string Label) : Syntax(At);

internal sealed record ListSyntax(TextSpan At, IReadOnlyList<Syntax> Items) : Syntax(At);

internal sealed record InterpolationSyntax(TextSpan At, IReadOnlyList<Syntax> Parts) : Syntax(At);

internal sealed record SizeOfSyntax(TextSpan At, TypeName Type, bool InBits) : Syntax(At);

/// <summary>A field, a property, or (with <see cref="Arguments"/>) a method call.</summary>
internal sealed record MemberSyntax(TextSpan At, Syntax Target, string Name, IReadOnlyList<Syntax>? Arguments)
    : Syntax(At);

internal sealed record SubscriptSyntax(TextSpan At, Syntax Target, Syntax Index) : Syntax(At);

internal sealed record CastSyntax(TextSpan At, Syntax Operand, TypeName Type) : Syntax(At);

internal sealed record UnarySyntax(TextSpan At, UnaryOperator Operator, Syntax Operand) : Syntax(At);

internal sealed record BinarySyntax(TextSpan At, BinaryOperator Operator, string Symbol, Syntax Left, Syntax Right)
    : Syntax(At);

internal sealed record ConditionalSyntax(TextSpan At, Syntax Test, Syntax WhenTrue, Syntax WhenFalse) : Syntax(At);

/// <summary>The name of a type or an enum, such as <c>outer::inner</c>, <c>::top</c> or <c>u1[]</c>.</summary>
internal sealed record TypeName(TextSpan At, IReadOnlyList<string> Path, bool IsAbsolute = false, bool IsArray = false)
{
    /// <summary>The name, if it has no path and so may be a built-in type's.</summary>
    public string? Simple => this is { Path: [var only], IsAbsolute: false } ? only : null;

    public TypeName WithoutLast() => this with { Path = [.. Path.SkipLast(1)] };

    public override string ToString() => string.Join("::", Path);
}

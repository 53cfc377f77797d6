using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Language.Expressions;

/// <summary>An expression as it is written. <see cref="At"/> is the index in its text to blame.</summary>
internal abstract record Syntax(int At);

internal sealed record LiteralSyntax(int At, Expr Value) : Syntax(At);

internal sealed record NameSyntax(int At, string Name) : Syntax(At);

/// <summary><c>animal::cat</c>: <see cref="Enum"/> is all but the last name.</summary>
internal sealed record LabelSyntax(int At, TypeName Enum, string Label) : Syntax(At);

internal sealed record ListSyntax(int At, IReadOnlyList<Syntax> Items) : Syntax(At);

internal sealed record InterpolationSyntax(int At, IReadOnlyList<Syntax> Parts) : Syntax(At);

internal sealed record SizeOfSyntax(int At, TypeName Type, bool InBits) : Syntax(At);

/// <summary>A field, a property, or (with <see cref="Arguments"/>) a method call.</summary>
internal sealed record MemberSyntax(int At, Syntax Target, string Name, IReadOnlyList<Syntax>? Arguments) : Syntax(At);

internal sealed record SubscriptSyntax(int At, Syntax Target, Syntax Index) : Syntax(At);

internal sealed record CastSyntax(int At, Syntax Operand, TypeName Type) : Syntax(At);

internal sealed record UnarySyntax(int At, UnaryOperator Operator, Syntax Operand) : Syntax(At);

internal sealed record BinarySyntax(int At, BinaryOperator Operator, string Symbol, Syntax Left, Syntax Right)
    : Syntax(At);

internal sealed record ConditionalSyntax(int At, Syntax Test, Syntax WhenTrue, Syntax WhenFalse) : Syntax(At);

/// <summary>The name of a type or an enum, such as <c>outer::inner</c>, <c>::top</c> or <c>u1[]</c>.</summary>
internal sealed record TypeName(int At, IReadOnlyList<string> Path, bool IsAbsolute = false, bool IsArray = false)
{
    /// <summary>The name, if it has no path and so may be a built-in type's.</summary>
    public string? Simple => this is { Path: [var only], IsAbsolute: false } ? only : null;

    public override string ToString() => string.Join("::", Path);
}

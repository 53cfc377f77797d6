using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.Syntax;

internal enum TokenKind
{
    Word,
    Number,
    Character,
    Text,
    Symbol,

    /// <summary>A Pascal compiler directive, without its braces and dollar sign.</summary>
    Directive,
    End,
}

internal sealed record Token(TokenKind Kind, string Text, Place Place)
{
    public bool StartsLine { get; init; }

    public bool FollowsSpace { get; init; }

    /// <summary>The comment that stands directly above or before this token.</summary>
    public string? CommentBefore { get; init; }

    /// <summary>The comment that follows this token on its line.</summary>
    public string? CommentAfter { get; init; }

    public bool IsWord => Kind == TokenKind.Word;

    public DiagnosticException Error(string message) => Place.Error(message);

    public Diagnostic Warning(string message) => Place.Warning(message);

    public override string ToString() => Kind == TokenKind.End ? "the end of the file" : $"'{Text}'";
}

namespace Ingest.Parsers.Diagnostics;

internal enum Severity
{
    Warning,
    Error,
}

/// <summary>A mistake in a text file. The message says what was found and what would work.</summary>
internal sealed record Diagnostic(Severity Severity, SourcePosition Position, string Message, string? SourceLine = null)
{
    public override string ToString() => $"{Position}: {(Severity == Severity.Error ? "error" : "warning")}: {Message}";
}

/// <summary>All the mistakes that one pass found in a layout, a settings file or an imported definition.</summary>
internal sealed class DiagnosticException(IReadOnlyList<Diagnostic> diagnostics)
    : Exception(string.Join('\n', diagnostics))
{
    public DiagnosticException(SourcePosition position, string message)
        : this([new Diagnostic(Severity.Error, position, message)]) { }

    public IReadOnlyList<Diagnostic> Diagnostics { get; } = diagnostics;
}

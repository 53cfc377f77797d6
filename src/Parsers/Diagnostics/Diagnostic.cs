namespace Ingest.Parsers.Diagnostics;

internal enum Severity
{
    Warning,
    Error,
}

/// <summary>A mistake in a text file. The message says what was found and what would work.</summary>
internal sealed record Diagnostic(Severity Severity, TextRange Range, string Message, string? SourceLine = null)
{
    /// <summary>The place that is printed.</summary>
    public SourcePosition Position => Range.Start;

    public override string ToString()
    {
        var severity = Severity == Severity.Error ? "error" : "warning";
        return $"{Position}: {severity}: {Message}";
    }
}

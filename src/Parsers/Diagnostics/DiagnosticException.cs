namespace Ingest.Parsers.Diagnostics;

/// <summary>All the mistakes that one pass found in a layout, a settings file or an imported definition.</summary>
internal sealed class DiagnosticException(IReadOnlyList<Diagnostic> diagnostics)
    : Exception(string.Join('\n', diagnostics))
{
    public DiagnosticException(TextRange range, string message)
        : this([new Diagnostic(Severity.Error, range, message)]) { }

    public IReadOnlyList<Diagnostic> Diagnostics { get; } = diagnostics;
}

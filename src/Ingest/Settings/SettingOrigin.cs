using Ingest.Parsers.Diagnostics;

namespace Ingest.Settings;

/// <summary>Where a value was given: a flag, a variable, or a key at a position in the settings file.</summary>
internal sealed record SettingOrigin(string Name, SourcePosition? Position = null)
{
    public bool IsVariable => Name.StartsWith(Setting.VariablePrefix);

    public string Describe() => Position is { } position ? $"{position}: {Name}" : Name;

    /// <summary>The source line is left out, as it may hold a secret.</summary>
    public Exception Mistake(string message) =>
        Position is { } position
            ? new DiagnosticException(position, $"{Name}: {message}")
            : new UsageException($"{Name}: {message}");
}

using Ingest.Formats.Layouts;
using Ingest.Settings.Groups;

namespace Ingest.Cli.Help;

/// <summary>An argument or an option as a user sees it.</summary>
/// <param name="Flag">Null for an argument.</param>
/// <param name="Placeholder">Null for a switch.</param>
internal sealed record Parameter(string? Flag, string? Placeholder, string Description, IReadOnlyList<string> Choices)
{
    private static readonly string[] PathWords = ["FILE", "DIR", "PATH"];

    public string Synopsis => $"{Flag} {Placeholder}".Trim();

    /// <summary>The first sentence of the description, without its full stop.</summary>
    public string Summary => Description.Split(". ")[0].TrimEnd('.');

    public bool TakesPath => Placeholder is not null && PathWords.Any(Placeholder.Contains);

    /// <summary>The values that a shell offers for it besides paths, with spaces between them.</summary>
    public string OfferedWords => string.Join(' ', Flag == LayoutSettings.Layout.Flag ? BuiltInLayouts.Names : Choices);
}

internal sealed record ParameterSection(string Title, IReadOnlyList<Parameter> Parameters);

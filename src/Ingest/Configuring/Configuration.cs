using Ingest.Settings;

namespace Ingest.Configuring;

/// <summary>
/// All that a command was told by its flags, variables and settings file. Flags override variables, and both override
/// the file.
/// </summary>
/// <param name="Shared">The settings that hold outside any named pipeline.</param>
/// <param name="Pipelines">At least one. If no settings file names any, it is <paramref name="Shared"/>.</param>
/// <param name="Mistakes">Empty, unless the command reports them itself.</param>
/// <param name="FilePath">The settings file, if there is one.</param>
internal sealed record Configuration(
    SettingValues Shared,
    IReadOnlyList<SettingValues> Pipelines,
    IReadOnlyList<Exception> Mistakes,
    string? FilePath
)
{
    /// <summary>The only pipeline, or the one that <c>--pipeline</c> names; else what all of them share.</summary>
    public SettingValues Chosen => Pipelines is [var only] ? only : Shared;
}

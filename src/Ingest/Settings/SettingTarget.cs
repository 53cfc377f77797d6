namespace Ingest.Settings;

/// <summary>What a flag, a variable or a key in the settings file gives a value to.</summary>
/// <param name="Key">The name of the entry, if the setting is a map.</param>
/// <param name="NamesFile">What is given is not the value, but the path of a file that holds it.</param>
internal sealed record SettingTarget(Setting Setting, string? Key, bool NamesFile)
{
    /// <summary>How the settings file spells it, such as <c>db</c> or <c>db-file</c>.</summary>
    public string Name => NamesFile ? Setting.FileName : Setting.Name;
}

using Ingest.Parsers.Language;

namespace Ingest.Settings;

/// <summary>Reads settings from <c>INGEST_*</c> variables.</summary>
internal static class SettingVariables
{
    public const string Config = "INGEST_CONFIG";
    public const string FileSuffix = "_FILE";

    /// <summary>
    /// Only the settings that are <paramref name="taken"/> are read. An unknown variable is no mistake, as Kubernetes sets
    /// <c>INGEST_PORT</c> and its like for a Service named ingest; a near miss gets a warning.
    /// </summary>
    public static void Read(IReadOnlyDictionary<string, string> variables, IReadOnlyList<Setting> taken, SettingLayer layer, Action<string> warn)
    {
        foreach (var (name, text) in variables.Where(variable => variable.Key.StartsWith(Setting.VariablePrefix) && variable.Value != "").OrderBy(variable => variable.Key))
        {
            if (Find(name) is not var (setting, key, namesFile))
            {
                WarnOfNearMiss(name, warn);
            }
            else if (taken.Contains(setting))
            {
                Action<Setting, string?, string, SettingOrigin> add = namesFile ? layer.AddFromFile : layer.Add;

                // A file of variables that was saved on Windows leaves a carriage return on each.
                foreach (var item in Split(setting, text.TrimEnd('\r', '\n')))
                {
                    add(setting, key, item, new SettingOrigin(name));
                }
            }
        }
    }

    private static string[] Split(Setting setting, string text) =>
        setting.Shape == SettingShape.List ? text.Split(setting.Kind.ItemSeparator, StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries) : [text];

    private static (Setting Setting, string? Key, bool NamesFile)? Find(string name)
    {
        if (SettingTable.All.FirstOrDefault(setting => setting.Shape != SettingShape.Map && setting.Variable == name) is { } plain)
        {
            return (plain, null, false);
        }

        var namesFile = name.EndsWith(FileSuffix);
        var stem = namesFile ? name[..^FileSuffix.Length] : name;
        foreach (var secret in SettingTable.All.Where(setting => setting.IsSecret))
        {
            if (secret.Shape != SettingShape.Map && stem == secret.Variable)
            {
                return (secret, null, true);
            }

            if (secret.Shape == SettingShape.Map && stem.StartsWith($"{secret.Variable}_"))
            {
                return (secret, stem[(secret.Variable.Length + 1)..].ToLowerInvariant().Replace('_', secret.Kind.KeySeparator), namesFile);
            }
        }

        return null;
    }

    private static void WarnOfNearMiss(string name, Action<string> warn)
    {
        var prefixLength = Setting.VariablePrefix.Length;
        if (SettingTable.All.Any(setting => setting.Variable == name))
        {
            warn($"{name} is ignored. Give each entry its own variable, as {name}_NAME=VALUE.");
        }
        else if (Suggestions.Closest(name[prefixLength..], SettingTable.All.Select(setting => setting.Variable[prefixLength..]), maxEdits: 2) is { } meant)
        {
            warn($"{name} is not a setting, and is ignored. Did you mean {Setting.VariablePrefix}{meant}?");
        }
    }
}

using System.Text.RegularExpressions;
using Ingest.Catalog;
using Ingest.Parsers.Diagnostics;
using Ingest.Settings;

namespace Ingest.Configuring;

/// <summary>Reads settings from <c>INGEST_*</c> variables.</summary>
internal static partial class SettingVariables
{
    public const string Config = "INGEST_CONFIG";
    public const string FileSuffix = "_FILE";

    /// <summary>
    /// What Kubernetes sets for a Service whose name starts with ingest, and our variables that are no settings.
    /// </summary>
    [GeneratedRegex("_(SERVICE_HOST|SERVICE_PORT(_.+)?|PORT(_[0-9]+_.+)?)$|^INGEST_(CONFIG|PG_BIN|TEST_.+)$")]
    private static partial Regex OtherVariable { get; }

    /// <summary>Only the settings that are <paramref name="taken"/> are read.</summary>
    public static void Read(
        IReadOnlyDictionary<string, string> variables,
        IReadOnlyList<Setting> taken,
        SettingLayer layer
    )
    {
        foreach (var (name, text) in Ours(variables))
        {
            if (Find(name) is var (setting, key, namesFile) && taken.Contains(setting))
            {
                Action<Setting, string?, string, SettingOrigin> add = namesFile ? layer.AddFromFile : layer.Add;

                // A file of variables that was saved on Windows leaves a carriage return on each.
                foreach (var item in setting.SplitItems(text.TrimEnd('\r', '\n')))
                {
                    add(setting, key, item, new SettingOrigin(name));
                }
            }
        }
    }

    /// <summary>
    /// A warning for each variable that looks like a setting and is none. It is no mistake, as it may be a script's
    /// own.
    /// </summary>
    /// <param name="used">Those that the settings file refers to.</param>
    public static IEnumerable<string> FindIgnored(
        IReadOnlyDictionary<string, string> variables,
        ICollection<string> used
    ) =>
        from name in Ours(variables).Select(variable => variable.Key)
        where Find(name) is null && !used.Contains(name) && !OtherVariable.IsMatch(name)
        select ExplainIgnored(name);

    private static IEnumerable<KeyValuePair<string, string>> Ours(IReadOnlyDictionary<string, string> variables) =>
        variables
            .Where(variable => variable.Key.StartsWith(Setting.VariablePrefix, StringComparison.OrdinalIgnoreCase))
            .Where(variable => variable.Value != "")
            .OrderBy(variable => variable.Key);

    private static (Setting Setting, string? Key, bool NamesFile)? Find(string name)
    {
        if (
            SettingTable.All.FirstOrDefault(setting => setting.Shape != SettingShape.Map && setting.Variable == name) is
            { } plain
        )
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
                return (
                    secret,
                    stem[(secret.Variable.Length + 1)..].ToLowerInvariant().Replace('_', secret.Kind.KeySeparator),
                    namesFile
                );
            }
        }

        return null;
    }

    private static string ExplainIgnored(string name)
    {
        if (SettingTable.All.Any(setting => setting.Variable == name))
        {
            return $"{name} is ignored. Give each entry its own variable, as {name}_NAME=VALUE.";
        }

        var prefixLength = Setting.VariablePrefix.Length;
        var known = SettingTable.All.Select(setting => setting.Variable[prefixLength..]).Append("CONFIG");
        var meant = Suggestions.Closest(name[prefixLength..].ToLowerInvariant(), known, maxEdits: 2);
        var remedy = meant is null
            ? "The variables are named after the flags of 'ingest run --help'."
            : $"Did you mean {Setting.VariablePrefix}{meant}?";
        return $"{name} is not a setting, and is ignored. {remedy}";
    }
}

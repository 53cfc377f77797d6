using System.Text.RegularExpressions;
using Ingest.Catalog;
using Ingest.Parsers.Diagnostics;
using Ingest.Settings;

namespace Ingest.Configuring;

/// <summary>Reads settings from <c>INGEST_*</c> variables.</summary>
internal static partial class SettingVariables
{
    public const string Config = "INGEST_CONFIG";
    private const string FileSuffix = "_FILE";

    /// <summary>
    /// What Kubernetes sets for a Service whose name starts with ingest, and our own variables that are not settings.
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
            if (Find(name) is not { } target || !taken.Contains(target.Setting))
            {
                continue;
            }

            // A file of variables that was saved on Windows leaves a carriage return on each.
            foreach (var item in target.Setting.SplitItems(text.TrimEnd('\r', '\n')))
            {
                layer.Add(target, item, new SettingOrigin(name));
            }
        }
    }

    /// <summary>
    /// A warning for each variable that looks like a setting but is not one. This is not a mistake, as a script may use
    /// the variable for itself.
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

    /// <summary>What the variable with this name sets; null if it is not a setting's.</summary>
    private static SettingTarget? Find(string name)
    {
        var plain = SettingTable.All.FirstOrDefault(setting => setting.Variable == name);
        if (plain is { Shape: not SettingShape.Map })
        {
            return new SettingTarget(plain, Key: null, NamesFile: false);
        }

        var namesFile = name.EndsWith(FileSuffix);
        var stem = namesFile ? name[..^FileSuffix.Length] : name;
        foreach (var secret in SettingTable.All.Where(setting => setting.IsSecret))
        {
            if (secret.Shape != SettingShape.Map && stem == secret.Variable)
            {
                return new SettingTarget(secret, Key: null, NamesFile: true);
            }

            var prefix = $"{secret.Variable}_";
            if (secret.Shape == SettingShape.Map && stem.StartsWith(prefix))
            {
                var key = stem[prefix.Length..].ToLowerInvariant().Replace('_', secret.Kind.KeySeparator);
                return new SettingTarget(secret, key, namesFile);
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

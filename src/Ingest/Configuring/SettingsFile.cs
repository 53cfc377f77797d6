using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;
using Ingest.Catalog;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;
using Ingest.Parsers.Language.Yaml;
using Ingest.Settings;
using Ingest.Settings.Groups;

namespace Ingest.Configuring;

internal sealed record PipelineSection(string Name, SettingOrigin Origin, SettingLayer Layer);

/// <summary>A YAML file of settings. Those at its top hold for every pipeline that does not give its own.</summary>
internal sealed partial class SettingsFile
{
    public const string PipelinesKey = "pipelines";
    public const string PipelineNamePattern = "^[A-Za-z0-9][A-Za-z0-9_.-]{0,62}$";

    private readonly IReadOnlyDictionary<string, string> _variables;
    private readonly List<Exception> _mistakes;
    private readonly Action<string> _warn;
    private readonly string _folder;

    public SettingsFile(
        string path,
        IReadOnlyDictionary<string, string> variables,
        List<Exception> mistakes,
        Action<string> warn
    )
    {
        var source = SourceText.Read(path, "settings file");
        (_variables, _mistakes, _warn, _folder) = (
            variables,
            mistakes,
            warn,
            Path.GetDirectoryName(Path.GetFullPath(path))!
        );
        Top = CreateLayer();
        try
        {
            var document = YamlReader.Read(source);
            if (document is YamlMap map && (map["meta"] ?? map["seq"]) is not null)
            {
                throw new UsageException($"'{path}' is a layout, not a settings file. Give it as: --layout {path}");
            }

            ReadSection(document, Top);
        }
        catch (DiagnosticException broken)
        {
            Top.Refused.UnionWith(SettingTable.All);
            mistakes.Add(new DiagnosticException([.. broken.Diagnostics.Select(WithoutText)]));
        }
    }

    public SettingLayer Top { get; }

    public List<PipelineSection> Pipelines { get; } = [];

    /// <summary>The variables that the file's values refer to.</summary>
    public HashSet<string> UsedVariables { get; } = [];

    [GeneratedRegex(PipelineNamePattern)]
    private static partial Regex PipelineName { get; }

    [GeneratedRegex(@"\$\$\{|\$\{(?<name>[A-Za-z_][A-Za-z0-9_]*)(?::-(?<default>[^}]*))?\}")]
    private static partial Regex Reference { get; }

    private static IEnumerable<string> Keys =>
        SettingTable.All.SelectMany(setting =>
            setting.IsSecret ? [setting.Name, setting.FileName] : new[] { setting.Name }
        );

    /// <summary>Whether a file that failed as a layout holds settings instead.</summary>
    public static bool HoldsSettings(string path)
    {
        try
        {
            return new FileInfo(path) is { Exists: true, Length: > 0 }
                && YamlReader.Read(SourceText.Read(path)) is YamlMap map
                && (map["meta"] ?? map["seq"]) is null
                && Keys.Append(PipelinesKey).Except([LayoutSettings.Type.Name]).Any(key => map[key] is not null);
        }
        catch (Exception unreadable) when (unreadable is UsageException or DiagnosticException)
        {
            return false;
        }
    }

    /// <summary>Names the kind of a node, and never its text.</summary>
    private static string KindOf(YamlNode node) =>
        node is YamlScalar { IsNull: false } ? "one value" : node.Description;

    /// <summary>
    /// The line may hold a password, and YAML takes one that starts with a star for the name of an alias.
    /// </summary>
    private static Diagnostic WithoutText(Diagnostic broken) =>
        broken with
        {
            SourceLine = null,
            Message =
                broken.SourceLine?.ElementAtOrDefault(broken.Position.Column - 1) == '*'
                    ? "'*' starts a YAML alias, and no anchor before it has this name. Quote text that starts with '*'."
                    : broken.Message,
        };

    /// <summary>
    /// Such a file does not say which code page it is in. A pipe has no length, and is not read a second time.
    /// </summary>
    private static bool IsInLegacyCodePage(string path) =>
        new FileInfo(path).Length > 0
        && File.ReadAllBytes(path) is var bytes
        && !Utf8.IsValid(bytes)
        && SourceText.FindWideEncoding(bytes) is null;

    private void ReadSection(YamlNode node, SettingLayer layer)
    {
        if (node is not (YamlMap or YamlScalar { IsNull: true }))
        {
            Refuse(node, $"expected settings such as 'layout: tracker.ksy', one a line, and found {KindOf(node)}.");
            layer.Refused.UnionWith(SettingTable.All);
        }

        foreach (var (key, value) in (node as YamlMap)?.Entries ?? [])
        {
            var setting = SettingTable.All.FirstOrDefault(known =>
                known.Name == key.Text || (known.IsSecret && known.FileName == key.Text)
            );
            if (key.Text == PipelinesKey && layer == Top)
            {
                ReadPipelines(value);
            }
            else if (setting is null)
            {
                RefuseUnknown(key, layer);
            }
            else if (setting.Group.Scope == SettingScope.Worker && layer != Top)
            {
                Refuse(key, $"'{key.Text}' holds for the whole worker. Move it to the top of the file.");
            }
            else
            {
                var mistakeCount = _mistakes.Count;
                ReadValue(setting, key.Text, value, layer);
                layer.Refused.UnionWith(_mistakes.Count > mistakeCount ? setting : []);
            }
        }
    }

    private void RefuseUnknown(YamlScalar key, SettingLayer layer)
    {
        var meant = Suggestions.Closest(key.Text.TrimStart('-'), Keys.Append(PipelinesKey));
        var remedy = meant is null
            ? "The keys are the flags of 'ingest run --help', without the dashes in front."
            : $"Did you mean '{meant}'?";
        Refuse(
            key,
            SettingLayer.MayHoldSecret(key.Text)
                ? "this is not the name of a setting. Write each as 'name: value', with a space after the colon."
                : $"there is no setting '{key.Text}'. {remedy}"
        );

        // What was meant must not be called missing as well.
        layer.Refused.UnionWith(
            SettingTable.All.Where(known => meant == PipelinesKey || meant == known.Name || meant == known.FileName)
        );
    }

    private void ReadPipelines(YamlNode node)
    {
        if (node is not YamlMap { Entries.Count: > 0 } pipelines)
        {
            Refuse(
                node,
                $"'{PipelinesKey}' takes a name for each pipeline, such as 'trackers:', "
                    + $"with its settings indented below; found {KindOf(node)}."
            );
            Top.Refused.UnionWith(SettingTable.All);
            return;
        }

        foreach (var (name, settings) in pipelines.Entries)
        {
            if (!PipelineName.IsMatch(name.Text))
            {
                Refuse(
                    name,
                    $"'{name.Text}' cannot name a pipeline. Use up to 63 letters, digits, dots, dashes and underscores."
                );
            }

            var origin = new SettingOrigin($"pipeline '{name.Text}'", name.Position);
            Pipelines.Add(new PipelineSection(name.Text, origin, CreateLayer()));
            ReadSection(settings, Pipelines[^1].Layer);
        }
    }

    private void ReadValue(Setting setting, string key, YamlNode node, SettingLayer layer)
    {
        switch (setting.Shape, node)
        {
            case (SettingShape.Map, YamlMap map):
                map.Entries.ToList().ForEach(entry => Add(entry.Key.Text, entry.Value));
                break;
            case (SettingShape.Map, _):
                Refuse(node, $"{key}: expected 'name: value' lines indented below it, and found {KindOf(node)}.");
                break;
            case (SettingShape.List, YamlList list):
                list.Items.ToList().ForEach(item => Add(null, item));
                break;
            case (_, YamlList { Items.Count: > 0 } parts)
                when setting.Kind.JoinsList && parts.Items.All(part => part is YamlScalar { IsNull: false }):
                if (parts.Items.Cast<YamlScalar>().Select(Expand).ToList() is var texts && !texts.Contains(null))
                {
                    layer.Add(setting, null, string.Join(',', texts), new SettingOrigin(key, parts.Position));
                }

                break;
            default:
                Add(null, node);
                break;
        }

        void Add(string? entryKey, YamlNode value)
        {
            if (value is not YamlScalar { IsNull: false } scalar)
            {
                Refuse(
                    value,
                    $"{key}: expected one value, and found {KindOf(value)}. Give one, or leave the setting out."
                );
            }
            else if (Expand(scalar) is { } text)
            {
                if (!Ascii.IsValid(scalar.Text) && IsInLegacyCodePage(scalar.Source.Name))
                {
                    _warn(
                        $"{scalar.Position}: the file is not UTF-8, "
                            + $"so the value of '{key}' is read as Windows-1252. Save the file as UTF-8."
                    );
                }

                Action<Setting, string?, string, SettingOrigin> add =
                    key == setting.Name ? layer.Add : layer.AddFromFile;
                add(setting, entryKey, text, new SettingOrigin(key, scalar.Position));
            }
        }
    }

    /// <summary>Fills in <c>${NAME}</c> and <c>${NAME:-default}</c>. Null if a variable is missing.</summary>
    private string? Expand(YamlScalar scalar)
    {
        var mistakeCount = _mistakes.Count;
        var text = Reference.Replace(scalar.Text, reference =>
        {
            var (name, fallback) = (reference.Groups["name"], reference.Groups["default"]);
            UsedVariables.Add(name.Value);
            var value = !name.Success ? "${" : _variables.GetValueOrDefault(name.Value, "").TrimEnd('\r', '\n');
            if (value == "" && !fallback.Success)
            {
                Refuse(scalar, $"the variable {name} is not set. Set it, or give a default as ${{{name}:-value}}.");
            }

            return value == "" ? fallback.Value : value;
        });
        return _mistakes.Count == mistakeCount ? text : null;
    }

    private SettingLayer CreateLayer() => new(_mistakes, _variables.GetValueOrDefault("HOME"), _folder);

    private void Refuse(YamlNode node, string message) => _mistakes.Add(new DiagnosticException(node.Range, message));
}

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

    private readonly VariableReferences _references;
    private readonly List<Exception> _mistakes;
    private readonly Action<string> _warn;
    private readonly string _folder;
    private readonly string? _home;

    public SettingsFile(
        string path,
        IReadOnlyDictionary<string, string> variables,
        List<Exception> mistakes,
        Action<string> warn
    )
    {
        var source = SourceText.Read(path, "settings file");
        _references = new VariableReferences(variables, mistakes);
        _mistakes = mistakes;
        _warn = warn;
        _folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        _home = variables.GetValueOrDefault("HOME");
        Top = CreateLayer();
        try
        {
            var document = YamlReader.Read(source);
            if (document is YamlMap map && IsLayout(map))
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
    public HashSet<string> UsedVariables => _references.Used;

    [GeneratedRegex(PipelineNamePattern)]
    private static partial Regex PipelineName { get; }

    private static IEnumerable<string> Keys =>
        SettingTable.All.SelectMany(setting => setting.Keys).Append(PipelinesKey);

    /// <summary>Whether a file that failed as a layout holds settings instead.</summary>
    public static bool HoldsSettings(string path)
    {
        try
        {
            if (new FileInfo(path) is not { Exists: true, Length: > 0 })
            {
                return false;
            }

            // A layout's fields have a type too.
            var tellingKeys = Keys.Except([LayoutSettings.Type.Name]);
            var map = YamlReader.Read(SourceText.Read(path)) as YamlMap;
            return map is not null && !IsLayout(map) && tellingKeys.Any(key => map[key] is not null);
        }
        catch (Exception unreadable) when (unreadable is UsageException or DiagnosticException)
        {
            return false;
        }
    }

    private static bool IsLayout(YamlMap map) => map["meta"] is not null || map["seq"] is not null;

    /// <summary>Names the kind of a node, and never its text.</summary>
    private static string KindOf(YamlNode node) =>
        node is YamlScalar { IsNull: false } ? "one value" : node.Description;

    /// <summary>
    /// The line may hold a password, and YAML takes one that starts with a star for the name of an alias.
    /// </summary>
    private static Diagnostic WithoutText(Diagnostic broken)
    {
        const string Advice =
            "'*' starts a YAML alias, and no anchor before it has this name. Quote text that starts with '*'.";
        var isAlias = broken.SourceLine?.ElementAtOrDefault(broken.Position.Column - 1) == '*';
        return broken with { SourceLine = null, Message = isAlias ? Advice : broken.Message };
    }

    /// <summary>Such a file does not say which code page it is in.</summary>
    private static bool IsInLegacyCodePage(string path)
    {
        // A pipe has no length, and cannot be read a second time.
        if (new FileInfo(path).Length == 0)
        {
            return false;
        }

        var bytes = File.ReadAllBytes(path);
        return !Utf8.IsValid(bytes) && SourceText.FindWideEncoding(bytes) is null;
    }

    private static bool HoldsOnlyValues(YamlList list) =>
        list.Items.Count > 0 && list.Items.All(item => item is YamlScalar { IsNull: false });

    private void ReadSection(YamlNode node, SettingLayer layer)
    {
        if (node is YamlMap map)
        {
            foreach (var (key, value) in map.Entries)
            {
                ReadEntry(key, value, layer);
            }
        }
        else if (node is not YamlScalar { IsNull: true })
        {
            Refuse(node, $"expected settings such as 'layout: tracker.ksy', one a line, and found {KindOf(node)}.");
            layer.Refused.UnionWith(SettingTable.All);
        }
    }

    private void ReadEntry(YamlScalar key, YamlNode value, SettingLayer layer)
    {
        var setting = SettingTable.All.FirstOrDefault(known => known.Keys.Contains(key.Text));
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
            Refuse(key, $"'{key.Text}' applies to the whole worker. Move it to the top of the file.");
        }
        else
        {
            var mistakeCount = _mistakes.Count;
            ReadSetting(new SettingTarget(setting, Key: null, NamesFile: key.Text != setting.Name), value, layer);
            if (_mistakes.Count > mistakeCount)
            {
                layer.Refused.Add(setting);
            }
        }
    }

    private void RefuseUnknown(YamlScalar key, SettingLayer layer)
    {
        var meant = Suggestions.Closest(key.Text.TrimStart('-'), Keys);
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
        layer.Refused.UnionWith(SettingTable.All.Where(known => meant == PipelinesKey || known.Keys.Contains(meant)));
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

    private void ReadSetting(SettingTarget target, YamlNode node, SettingLayer layer)
    {
        switch (target.Setting.Shape, node)
        {
            case (SettingShape.Map, YamlMap map):
                foreach (var (key, value) in map.Entries)
                {
                    ReadValue(target with { Key = key.Text }, value, layer);
                }

                break;
            case (SettingShape.Map, _):
                Refuse(
                    node,
                    $"{target.Name}: expected 'name: value' lines indented below it, and found {KindOf(node)}."
                );
                break;
            case (SettingShape.List, YamlList list):
                foreach (var item in list.Items)
                {
                    ReadValue(target, item, layer);
                }

                break;
            case (_, YamlList parts) when target.Setting.Kind.JoinsList && HoldsOnlyValues(parts):
                ReadJoined(target, parts, layer);
                break;
            default:
                ReadValue(target, node, layer);
                break;
        }
    }

    private void ReadJoined(SettingTarget target, YamlList parts, SettingLayer layer)
    {
        var texts = parts.Items.Cast<YamlScalar>().Select(_references.Expand).ToList();
        if (!texts.Contains(null))
        {
            layer.Add(target, string.Join(',', texts), new SettingOrigin(target.Name, parts.Position));
        }
    }

    private void ReadValue(SettingTarget target, YamlNode node, SettingLayer layer)
    {
        var name = target.Name;
        if (node is not YamlScalar { IsNull: false } scalar)
        {
            Refuse(node, $"{name}: expected one value, and found {KindOf(node)}. Give one, or leave the setting out.");
            return;
        }

        if (_references.Expand(scalar) is not { } text)
        {
            return;
        }

        if (!Ascii.IsValid(scalar.Text) && IsInLegacyCodePage(scalar.Source.Name))
        {
            _warn(
                $"{scalar.Position}: the file is not UTF-8, "
                    + $"so the value of '{name}' is read as Windows-1252. Save the file as UTF-8."
            );
        }

        layer.Add(target, text, new SettingOrigin(name, scalar.Position));
    }

    private SettingLayer CreateLayer() => new(_mistakes, _home, _folder);

    private void Refuse(YamlNode node, string message) => _mistakes.Add(new DiagnosticException(node.Range, message));
}

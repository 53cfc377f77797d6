using System.CommandLine;
using Ingest.Settings;

namespace Ingest.Configuring;

/// <summary>
/// The flags that stand for a command's settings. The parser only gathers their text, which is then read like any
/// other.
/// </summary>
internal sealed class SettingFlags
{
    private readonly Command _command;
    private readonly List<(Option Option, Setting Setting, bool NamesFile)> _flags = [];

    public SettingFlags(IReadOnlyList<Setting> settings, Command command)
    {
        (Settings, _command) = (settings, command);
        foreach (var setting in settings)
        {
            _flags.Add((CreateOption(setting.Flag, setting.Shape), setting, false));
            if (setting.IsSecret)
            {
                _flags.Add((CreateOption($"--{setting.FileName}", setting.Shape), setting, true));
            }
        }

        FileOptions =
            settings.Count == 0 ? []
            : HasPipelineSettings ? [Config, Pipeline]
            : [Config];
    }

    public IReadOnlyList<Setting> Settings { get; }

    public Option<string> Config { get; } =
        new("--config")
        {
            HelpName = "FILE",
            Description =
                "A settings file, such as ingest.yaml. "
                + "Variables such as INGEST_DB override it, and flags override both.",
        };

    public Option<string> Pipeline { get; } =
        new("--pipeline") { HelpName = "NAME", Description = "Use only this pipeline of the settings file." };

    /// <summary>Those of <see cref="Config"/> and <see cref="Pipeline"/> that the command takes.</summary>
    public IReadOnlyList<Option> FileOptions { get; }

    private bool HasPipelineSettings => Settings.Any(setting => setting.Group.Scope == SettingScope.Pipeline);

    private IEnumerable<Option> Options => _flags.Select(flag => flag.Option).Concat(FileOptions);

    public bool Owns(Option option) => Options.Contains(option);

    public void AddToCommand()
    {
        foreach (var option in Options.Except(_command.Options).ToList())
        {
            _command.Options.Add(option);
        }
    }

    public void Read(ParseResult parsed, SettingLayer layer)
    {
        foreach (var (option, setting, namesFile) in _flags)
        {
            if (parsed.GetResult(option) is not { Implicit: false } given)
            {
                continue;
            }

            var origin = new SettingOrigin(option.Name);
            Action<Setting, string?, string, SettingOrigin> add = namesFile ? layer.AddFromFile : layer.Add;
            foreach (var text in given.Tokens.Select(token => token.Value).DefaultIfEmpty("true"))
            {
                if (setting.Shape != SettingShape.Map)
                {
                    add(setting, null, text, origin);
                }
                else if (text.Split('=', 2) is [not "" and var key, var value])
                {
                    add(setting, key, value, origin);
                }
                else
                {
                    layer.Refuse(setting, origin, $"write it as {option.Name} NAME={(namesFile ? "FILE" : "VALUE")}.");
                }
            }
        }
    }

    private static Option CreateOption(string flag, SettingShape shape) =>
        shape switch
        {
            SettingShape.Switch => new Option<bool>(flag),
            SettingShape.Single => new Option<string>(flag),
            _ => new Option<string[]>(flag) { Arity = ArgumentArity.OneOrMore },
        };
}

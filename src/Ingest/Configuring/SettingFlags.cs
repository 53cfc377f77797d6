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
    private readonly List<Flag> _flags = [];

    public SettingFlags(IReadOnlyList<Setting> settings, Command command)
    {
        Settings = settings;
        _command = command;
        foreach (var setting in settings)
        {
            _flags.Add(new Flag(CreateOption(setting.Flag, setting.Shape), setting, NamesFile: false));
            if (setting.IsSecret)
            {
                _flags.Add(new Flag(CreateOption($"--{setting.FileName}", setting.Shape), setting, NamesFile: true));
            }
        }

        if (settings.Count > 0)
        {
            FileOptions = HasPipelineSettings ? [Config, Pipeline] : [Config];
        }
    }

    public IReadOnlyList<Setting> Settings { get; }

    public Option<string> Config { get; } =
        new("--config")
        {
            HelpName = "FILE",
            Description =
                "A YAML file of settings, whose keys are the flags without their dashes. "
                + "Variables such as INGEST_DB override it, and flags override both.",
        };

    public Option<string> Pipeline { get; } =
        new("--pipeline") { HelpName = "NAME", Description = "Use only this pipeline of the settings file." };

    /// <summary>Those of <see cref="Config"/> and <see cref="Pipeline"/> that the command takes.</summary>
    public IReadOnlyList<Option> FileOptions { get; } = [];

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
        foreach (var flag in _flags)
        {
            if (parsed.GetResult(flag.Option) is not { Implicit: false } given)
            {
                continue;
            }

            // A switch without a value has no token.
            foreach (var text in given.Tokens.Select(token => token.Value).DefaultIfEmpty("true"))
            {
                ReadValue(flag, text, layer);
            }
        }
    }

    private static void ReadValue(Flag flag, string text, SettingLayer layer)
    {
        var origin = new SettingOrigin(flag.Option.Name);
        if (flag.Setting.Shape != SettingShape.Map)
        {
            layer.Add(new SettingTarget(flag.Setting, Key: null, flag.NamesFile), text, origin);
        }
        else if (text.Split('=', 2) is [var key, var value] && key != "")
        {
            layer.Add(new SettingTarget(flag.Setting, key, flag.NamesFile), value, origin);
        }
        else
        {
            var placeholder = flag.NamesFile ? "FILE" : "VALUE";
            layer.Refuse(flag.Setting, origin, $"write it as {flag.Option.Name} NAME={placeholder}.");
        }
    }

    private static Option CreateOption(string flag, SettingShape shape) =>
        shape switch
        {
            SettingShape.Switch => new Option<bool>(flag),
            SettingShape.Single => new Option<string>(flag),
            _ => new Option<string[]>(flag) { Arity = ArgumentArity.OneOrMore },
        };

    private sealed record Flag(Option Option, Setting Setting, bool NamesFile);
}

using System.CommandLine;
using System.CommandLine.Completions;
using Ingest.Commands;
using Ingest.Settings;

namespace Ingest.Cli.Help;

/// <summary>What help, shell completion and the reference all say about a command.</summary>
internal sealed record CommandDescription(IngestCommand Command, string Usage, IReadOnlyList<ParameterSection> Sections)
{
    public string Name => Command.Name;

    public string Summary => Command.Description!;

    public IEnumerable<Parameter> Parameters => Sections.SelectMany(section => section.Parameters);

    public static CommandDescription Of(IngestCommand command)
    {
        var settings = command.Flags.Settings;
        var own = command.Options.Where(option => !option.Hidden && !command.Flags.Owns(option)).ToList();
        ParameterSection[] sections =
        [
            new("Arguments", [.. command.Arguments.Select(Describe)]),
            new("Options", [.. own.Select(Describe)]),
            .. settings.GroupBy(setting => setting.Group).Select(Describe),
            new("Settings file", [.. command.Flags.FileOptions.Select(Describe)]),
        ];
        var usage = UsageOf(command, own);
        return new CommandDescription(command, usage, Array.FindAll(sections, section => section.Parameters.Count > 0));
    }

    public static string NameOf(Argument argument) => argument.HelpName ?? argument.Name.ToUpperInvariant();

    private static string UsageOf(IngestCommand command, List<Option> ownOptions)
    {
        List<string> words = ["ingest", command.Name, .. command.Arguments.Select(UsageOf)];
        words.AddRange(ownOptions.Where(option => option.Required).Select(option => Describe(option).Synopsis));
        if (ownOptions.Count > 0 || command.Flags.Settings.Count > 0)
        {
            words.Add("[options]");
        }

        return string.Join(' ', words);
    }

    private static string UsageOf(Argument argument)
    {
        var name = argument.Arity.MaximumNumberOfValues > 1 ? $"{NameOf(argument)}..." : NameOf(argument);
        return argument.Arity.MinimumNumberOfValues == 0 || argument.HasDefaultValue ? $"[{name}]" : name;
    }

    private static ParameterSection Describe(IGrouping<SettingGroup, Setting> settings) =>
        new(settings.Key.Title, [.. settings.Select(Describe)]);

    private static Parameter Describe(Argument argument) =>
        new(Flag: null, NameOf(argument), argument.Description ?? "", ChoicesOf(argument));

    private static Parameter Describe(Option option)
    {
        if (option.ValueType == typeof(bool))
        {
            return new(option.Name, Placeholder: null, option.Description ?? "", Choices: []);
        }

        var choices = ChoicesOf(option);
        var placeholder = option.HelpName ?? PlaceholderOf(option, choices);
        return new(option.Name, placeholder, option.Description + DescribeDefault(option), choices);
    }

    private static string PlaceholderOf(Option option, string[] choices) =>
        choices.Length > 0 ? string.Join('|', choices) : option.Name.TrimStart('-').ToUpperInvariant();

    private static string DescribeDefault(Option option)
    {
        var value = option.HasDefaultValue ? option.GetDefaultValue() : null;
        return value is null or Array ? "" : $" Default: {value.ToString()!.ToLowerInvariant()}.";
    }

    private static Parameter Describe(Setting setting) =>
        new(
            setting.Flag,
            setting.Shape == SettingShape.Switch ? null : setting.Kind.Placeholder,
            setting.FullDescription,
            setting.Kind.Choices
        );

    private static string[] ChoicesOf(Symbol symbol) =>
        [.. symbol.GetCompletions(CompletionContext.Empty).Select(item => item.Label.ToLowerInvariant())];
}

using System.CommandLine;
using System.CommandLine.Completions;
using Ingest.Commands;
using Ingest.Settings;

namespace Ingest.Cli.Help;

/// <summary>An argument or an option as a user sees it. Without a placeholder, an option is a switch.</summary>
internal sealed record Parameter(string? Flag, string? Placeholder, string Description, IReadOnlyList<string> Choices)
{
    public string Synopsis => $"{Flag} {Placeholder}".Trim();
}

internal sealed record ParameterSection(string Title, IReadOnlyList<Parameter> Parameters);

/// <summary>What help, shell completion and the reference all say about a command.</summary>
internal sealed record CommandDescription(IngestCommand Command, string Usage, IReadOnlyList<ParameterSection> Sections)
{
    public IEnumerable<Parameter> Parameters => Sections.SelectMany(section => section.Parameters);

    public static CommandDescription Of(IngestCommand command)
    {
        var settings = command.Flags.Settings;
        var own = command.Options.Where(option => !option.Hidden && !command.Flags.Owns(option)).ToList();
        ParameterSection[] sections =
        [
            new("Arguments", [.. command.Arguments.Select(Describe)]),
            new("Options", [.. own.Select(Describe)]),
            .. settings.GroupBy(
                setting => setting.Group.Title,
                (title, members) => new ParameterSection(title, [.. members.Select(Describe)])
            ),
            new("Settings file", [.. command.Flags.FileOptions.Select(Describe)]),
        ];
        string[] usage =
        [
            "ingest",
            command.Name,
            .. command.Arguments.Select(UsageOf),
            .. own.Where(option => option.Required).Select(option => Describe(option).Synopsis),
            .. own.Count + settings.Count > 0 ? ["[options]"] : Array.Empty<string>(),
        ];
        return new CommandDescription(
            command,
            string.Join(' ', usage),
            [.. sections.Where(section => section.Parameters.Count > 0)]
        );
    }

    public static string NameOf(Argument argument) => argument.HelpName ?? argument.Name.ToUpperInvariant();

    private static string UsageOf(Argument argument)
    {
        var name = argument.Arity.MaximumNumberOfValues > 1 ? $"{NameOf(argument)}..." : NameOf(argument);
        return argument.Arity.MinimumNumberOfValues == 0 || argument.HasDefaultValue ? $"[{name}]" : name;
    }

    private static Parameter Describe(Argument argument) =>
        new(null, NameOf(argument), argument.Description ?? "", ChoicesOf(argument));

    private static Parameter Describe(Option option)
    {
        if (option.ValueType == typeof(bool))
        {
            return new(option.Name, null, option.Description ?? "", []);
        }

        var choices = ChoicesOf(option);
        var placeholder = option.HelpName
            ?? (choices.Length > 0 ? string.Join('|', choices) : option.Name.TrimStart('-').ToUpperInvariant());
        var fallback =
            option.HasDefaultValue && option.GetDefaultValue() is { } value and not Array
                ? $" Default: {value.ToString()!.ToLowerInvariant()}."
                : "";
        return new(option.Name, placeholder, option.Description + fallback, choices);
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

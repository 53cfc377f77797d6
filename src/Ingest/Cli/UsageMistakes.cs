using System.CommandLine;
using System.CommandLine.Parsing;
using Ingest.Catalog;
using Ingest.Cli.Help;
using Ingest.Commands;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Cli;

/// <summary>
/// Words the mistakes of a command line. A value that is out of place is not repeated, as it may be a secret.
/// </summary>
internal static class UsageMistakes
{
    public static UsageException UnknownCommand(string name, IngestCommand[] commands) =>
        new(
            name.StartsWith('-')
                ? "The command comes before its options, as in 'ingest load FILE --layout L'. "
                    + "'ingest --help' lists the commands, and 'ingest --version' prints the version."
                : $"There is no command '{name}'. {SuggestCommand(name, commands)}"
        );

    public static void Check(IngestCommand command, string[] arguments, ParseResult parsed)
    {
        // The parser would take a misspelt option for one more file name. What follows it is then out of place too.
        var mistakes = FindUnknownOptions(command, arguments, parsed)
            .Select(name => DescribeUnknownOption(command, name))
            .ToList();
        if (mistakes.Count == 0 && parsed.Errors.Count > 0)
        {
            mistakes.AddRange(parsed.Errors.Select(error => Describe(error, parsed)).Distinct());
        }

        if (mistakes.Count > 0)
        {
            mistakes.Add($"Usage: {CommandDescription.Of(command).Usage}");
            mistakes.Add($"See 'ingest {command.Name} --help'.");
            throw new UsageException(string.Join('\n', mistakes));
        }
    }

    private static string SuggestCommand(string name, IngestCommand[] commands)
    {
        var nearMiss = Suggestions.DidYouMean(name, commands.Select(command => command.Name));
        var forPath = nearMiss == "" ? StrayArguments.SuggestCommand(name) : null;
        return forPath ?? $"{nearMiss} 'ingest --help' lists the commands.".TrimStart();
    }

    private static IEnumerable<string> FindUnknownOptions(IngestCommand command, string[] arguments, ParseResult parsed)
    {
        var positional = command
            .Arguments.SelectMany(argument => parsed.GetResult(argument)?.Tokens ?? [])
            .Select(token => token.Value);
        return positional
            .Concat(parsed.UnmatchedTokens)
            .Intersect(arguments.TakeWhile(argument => argument != "--"))
            .Select(argument => argument.Split('=')[0])
            .Where(name => name is ['-', _, ..] && !name.Any(char.IsWhiteSpace));
    }

    private static string DescribeUnknownOption(IngestCommand command, string name)
    {
        if (SettingTable.All.Any(setting => setting.Flag == name))
        {
            return $"'ingest {command.Name}' does not take {name}.";
        }

        var negated = command.Options.FirstOrDefault(option => name == $"--no-{option.Name.TrimStart('-')}");
        if (negated?.ValueType == typeof(bool))
        {
            return $"There is no option {name}. Write {negated.Name}=false.";
        }

        var guess = Suggestions.DidYouMean(name, command.Options.Select(option => option.Name));
        return $"There is no option {name}.{guess}";
    }

    private static string Describe(ParseError error, ParseResult parsed) =>
        error.SymbolResult switch
        {
            OptionResult { Implicit: true, Option: var option } => $"{option.Name} is missing.",
            OptionResult { Tokens.Count: 0, Option: var option } => $"{option.Name} needs a value.",
            OptionResult { Tokens.Count: > 1, Option: { Arity.MaximumNumberOfValues: 1 } option } =>
                $"{option.Name} takes one value, and was given more.",
            ArgumentResult { Tokens.Count: 0, Parent: CommandResult, Argument: var argument } =>
                $"{CommandDescription.NameOf(argument)} is missing.",
            CommandResult { Command: IngestCommand command } when parsed.UnmatchedTokens.Count > 0 =>
                StrayArguments.DescribeSurplus(command, parsed),
            _ => error.Message,
        };
}

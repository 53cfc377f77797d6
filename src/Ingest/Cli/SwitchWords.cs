using System.CommandLine;
using System.CommandLine.Parsing;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Cli;

/// <summary>
/// Lets a switch take yes, no and their like. The parser knows only true and false, and takes others for files.
/// </summary>
internal static class SwitchWords
{
    /// <exception cref="UsageException">A switch is joined to a word that means neither.</exception>
    public static string[] Translate(Command command, string[] arguments)
    {
        var switches = command.Options.Where(IsSwitch).Select(option => option.Name).ToHashSet();
        var translated = arguments.ToArray();
        for (var index = 0; index < arguments.Length && arguments[index] != "--"; index++)
        {
            if (arguments[index].Split('=', 2) is [var name, var word] && switches.Contains(name))
            {
                var isOn = YesOrNo.Parse(word)
                    ?? throw new UsageException($"{name} is a switch. Give it no value, or else true or false.");
                translated[index] = $"{name}={isOn}";
            }
            else if (index > 0 && switches.Contains(arguments[index - 1]) && IsAnswer(arguments[index]))
            {
                translated[index] = $"{YesOrNo.Parse(arguments[index])}";
            }
        }

        return translated;
    }

    /// <summary>The parser lets a switch's false win over the bare switch, whichever comes last.</summary>
    public static IEnumerable<string> FindContradictions(ParseResult parsed)
    {
        foreach (var given in parsed.CommandResult.Children.OfType<OptionResult>())
        {
            var isRepeatedSwitch = IsSwitch(given.Option) && given.IdentifierTokenCount > 1;
            if (isRepeatedSwitch && !given.GetValueOrDefault<bool>())
            {
                yield return $"{given.Option.Name} is given both on and off, so it is off.";
            }
        }
    }

    private static bool IsSwitch(Option option) => option.ValueType == typeof(bool);

    /// <summary>After a space, a digit may be a source's id, and a word may be a file's name.</summary>
    private static bool IsAnswer(string word) =>
        word.ToLowerInvariant() is "yes" or "no" or "on" or "off" && !Path.Exists(word);
}

using System.CommandLine;
using System.CommandLine.Parsing;
using Ingest.Parsers.Language;

namespace Ingest.Commands;

/// <summary>Holds an option or an argument to a few words, which shell completion then offers.</summary>
internal static class Choices
{
    public static Option<string?> OneOf(this Option<string?> option, params string[] words)
    {
        option.CompletionSources.Add(words);
        option.Validators.Add(result => Check(result, option.Name, words));
        return option;
    }

    public static Argument<string> OneOf(this Argument<string> argument, params string[] words)
    {
        argument.CompletionSources.Add(words);
        argument.Validators.Add(result => Check(result, $"The {argument.Name}", words));
        return argument;
    }

    private static void Check(SymbolResult result, string name, string[] words)
    {
        if (result.Tokens is [{ Value: var given }] && !words.Contains(given))
        {
            result.AddError($"'{given}' is not known. {name} must be {string.Join(", ", words[..^1])} or {words[^1]}.{Suggestions.DidYouMean(given, words)}");
        }
    }
}

using System.CommandLine;
using System.CommandLine.Parsing;
using Ingest.Basics;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Commands;

/// <summary>Holds an option or an argument to a few words, which shell completion then offers.</summary>
internal static class Choices
{
    public static Option<string?> OneOf(this Option<string?> option, params string[] words)
    {
        option.CompletionSources.Add(words);
        option.CustomParser = result => Read(result, option.Name, words);
        return option;
    }

    public static Argument<string> OneOf(this Argument<string> argument, params string[] words)
    {
        argument.CompletionSources.Add(words);
        argument.CustomParser = result => Read(result, $"The {argument.Name}", words);
        return argument;
    }

    private static string? Read(ArgumentResult result, string name, string[] words)
    {
        var given = result.Tokens[0].Value;
        var word = Words.Find(given, words);
        if (word is null)
        {
            var guess = Suggestions.DidYouMean(given, words);
            result.AddError($"'{given}' is not known. {name} must be {Words.Alternatives(words)}.{guess}");
        }

        return word;
    }
}

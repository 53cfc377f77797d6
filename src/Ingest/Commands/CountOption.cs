using System.CommandLine;
using System.CommandLine.Parsing;
using Ingest.Settings;

namespace Ingest.Commands;

internal static class CountOption
{
    private const int Max = 1_000_000_000;

    /// <summary>An option that takes a whole number from <paramref name="min"/> up.</summary>
    public static Option<int> Create(string name, int fallback, string description, int min = 0) =>
        new(name)
        {
            Description = description,
            HelpName = "N",
            DefaultValueFactory = _ => fallback,
            CustomParser = result => Parse(result, name, min),
        };

    private static int Parse(ArgumentResult result, string name, int min)
    {
        var text = result.Tokens[0].Value;
        if (Amounts.ParseCount(text) is { } count && count >= min && count <= Max)
        {
            return (int)count;
        }

        result.AddError($"{name} takes a whole number from {min} to {Max:N0}, not '{text}'.");
        return min;
    }
}

using System.CommandLine;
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
            CustomParser = result =>
            {
                var count = Amounts.ParseCount(result.Tokens[0].Value) ?? -1;
                if (count < min || count > Max)
                {
                    result.AddError(
                        $"{name} takes a whole number from {min} to {Max:N0}, not '{result.Tokens[0].Value}'."
                    );
                }

                return (int)count;
            },
        };
}

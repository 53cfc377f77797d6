using System.Globalization;
using Ingest.Basics;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Settings;

/// <summary>How the text of one value is read.</summary>
/// <param name="Parse">Throws <see cref="FormatException"/> with a sentence that says what would work.</param>
internal sealed record ValueKind(string Placeholder, Func<string, object> Parse)
{
    public static ValueKind Switch { get; } =
        new("true|false", text => YesOrNo.Parse(text) ?? throw new FormatException("Use true or false."))
        {
            JsonType = "boolean",
        };

    /// <summary>A double from 0 to 1, written as <c>0.1</c> or <c>10%</c>.</summary>
    public static ValueKind Share { get; } = new("SHARE", text => ParseShare(text)) { JsonType = "number" };

    public IReadOnlyList<string> Choices { get; init; } = [];

    /// <summary>What YAML makes of a value besides a string, for the JSON Schema.</summary>
    public string? JsonType { get; init; }

    /// <summary>For a list: what separates its items in a variable.</summary>
    public char ItemSeparator { get; init; } = ',';

    /// <summary>
    /// For one value that has commas between its parts: the settings file may give the parts as a list.
    /// </summary>
    public bool JoinsList { get; init; }

    /// <summary>For a map: what an underscore in a variable's name stands for in a key.</summary>
    public char KeySeparator { get; init; }

    /// <summary>
    /// Given a value and the folder of the settings file that holds it, gives the value as seen from any folder.
    /// </summary>
    public Func<string, string, string>? Rebase { get; init; }

    /// <summary>For a value that ends in a path: where that starts, given the folder that it is relative to.</summary>
    public Func<string, string?, int>? StartOfPath { get; init; }

    public static ValueKind Text(string placeholder) => new(placeholder, text => text);

    public static ValueKind Path(string placeholder) =>
        Text(placeholder) with
        {
            Rebase = (text, folder) => System.IO.Path.GetFullPath(text, folder),
        };

    public static ValueKind Number(int min, int max) =>
        new("N", text => ParseNumber(text, min, max)) { JsonType = "integer" };

    public static ValueKind Size(long min, long max) =>
        new("SIZE", text => ParseSize(text, min, max)) { JsonType = "integer" };

    /// <summary>
    /// A timer cannot wait for more than 49 days, so <paramref name="max"/> may be longer only if nothing waits for it.
    /// </summary>
    public static ValueKind Duration(TimeSpan min, TimeSpan max) =>
        new("TIME", text => ParseDuration(text, min, max)) { JsonType = "number" };

    /// <summary>The members of an enum, spelt as <c>name-and-content</c>.</summary>
    public static ValueKind Choice<T>()
        where T : struct, Enum
    {
        var names = Array.ConvertAll(Enum.GetNames<T>(), Words.ToKebabCase);
        return OneOf(names) with { Parse = text => Enum.GetValues<T>()[Array.IndexOf(names, ParseWord(text, names))] };
    }

    /// <summary>One of some words. The value is the word as it is spelt here, however the user wrote it.</summary>
    public static ValueKind OneOf(params string[] names) =>
        new(string.Join('|', names), text => ParseWord(text, names)) { Choices = names };

    private static int ParseNumber(string text, int min, int max)
    {
        if (Amounts.ParseCount(text) is { } number && number >= min && number <= max)
        {
            return (int)number;
        }

        throw new FormatException($"Use a whole number from {min} to {max}.");
    }

    private static long ParseSize(string text, long min, long max)
    {
        if (Amounts.ParseSize(text) is { } bytes && bytes >= min && bytes <= max)
        {
            return bytes;
        }

        var range = $"from {Amounts.FormatSize(min)} to {Amounts.FormatSize(max)}";
        throw new FormatException($"Use a size {range}, as bytes or with KiB, MiB or GiB.");
    }

    private static TimeSpan ParseDuration(string text, TimeSpan min, TimeSpan max)
    {
        if (Amounts.ParseDuration(text) is { } time && time >= min && time <= max)
        {
            return time;
        }

        var range = $"from {Amounts.FormatDuration(min)} to {Amounts.FormatDuration(max)}";
        throw new FormatException(
            $"Use a time {range}, with a unit after each number, as in 1.5s, 1h30m or '7 days'. "
                + "A number alone is seconds."
        );
    }

    private static string ParseWord(string text, string[] names) =>
        Words.Find(text, names)
        ?? throw new FormatException($"Use {Words.Alternatives(names)}.{Suggestions.DidYouMean(text, names)}");

    private static double ParseShare(string text)
    {
        var trimmed = text.Trim();
        var whole = trimmed.EndsWith('%') ? 100 : 1;
        var digits = whole == 1 ? trimmed : trimmed[..^1].TrimEnd();
        return decimal.TryParse(digits, NumberStyles.AllowDecimalPoint, null, out var number) && number <= whole
            ? (double)(number / whole)
            : throw new FormatException("Use a share from 0 to 1, such as 0.1, or a percentage, such as 10%.");
    }
}

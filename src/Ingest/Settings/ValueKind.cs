using System.Globalization;
using Ingest.Parsers.Language;

namespace Ingest.Settings;

/// <summary>How the text of one value is read.</summary>
/// <param name="Parse">Throws <see cref="FormatException"/> with a sentence that says what would work.</param>
internal sealed record ValueKind(string Placeholder, Func<string, object> Parse)
{
    private static readonly (string Name, long Factor)[] SizeUnits =
    [
        ("GiB", 1L << 30), ("MiB", 1L << 20), ("KiB", 1L << 10), ("B", 1), ("", 1), ("TiB", 1L << 40),
        ("KB", 1L << 10), ("MB", 1L << 20), ("GB", 1L << 30), ("TB", 1L << 40), ("K", 1L << 10), ("M", 1L << 20), ("G", 1L << 30),
        ("Ki", 1L << 10), ("Mi", 1L << 20), ("Gi", 1L << 30),
    ];

    private static readonly (string Name, long Factor)[] DurationUnits =
    [
        ("d", TimeSpan.TicksPerDay), ("h", TimeSpan.TicksPerHour), ("m", TimeSpan.TicksPerMinute), ("s", TimeSpan.TicksPerSecond),
        ("ms", TimeSpan.TicksPerMillisecond), ("", TimeSpan.TicksPerSecond), ("min", TimeSpan.TicksPerMinute), ("w", 7 * TimeSpan.TicksPerDay),
    ];

    public static ValueKind Switch { get; } = new("true|false", text => text.Trim().ToLowerInvariant() switch
    {
        "true" or "yes" or "on" or "1" => true,
        "false" or "no" or "off" or "0" => false,
        _ => throw new FormatException("Use true or false."),
    })
    { JsonType = "boolean" };

    /// <summary>A double from 0 to 1, written as <c>0.1</c> or <c>10%</c>.</summary>
    public static ValueKind Share { get; } = new("SHARE", text => ParseShare(text)) { JsonType = "number" };

    public IReadOnlyList<string> Choices { get; init; } = [];

    /// <summary>What YAML makes of a value besides a string, for the JSON Schema.</summary>
    public string? JsonType { get; init; }

    /// <summary>For a list: what parts its items in a variable.</summary>
    public char ItemSeparator { get; init; } = ',';

    /// <summary>For one value that has commas between its parts: the settings file may give the parts as a list.</summary>
    public bool JoinsList { get; init; }

    /// <summary>For a map: what an underscore in a variable's name stands for in a key.</summary>
    public char KeySeparator { get; init; }

    /// <summary>Given a value and the folder of the settings file that holds it, gives the value as seen from any folder.</summary>
    public Func<string, string, string>? Rebase { get; init; }

    public static ValueKind Text(string placeholder) => new(placeholder, text => text);

    public static ValueKind Path(string placeholder) => Text(placeholder) with { Rebase = (text, folder) => System.IO.Path.GetFullPath(text, folder) };

    public static ValueKind Number(int min, int max) =>
        new("N", text => int.TryParse(text.Replace("_", ""), out var number) && number >= min && number <= max
            ? number
            : throw new FormatException($"Use a whole number from {min} to {max}."))
        { JsonType = "integer" };

    public static ValueKind Size(long min, long max) =>
        new("SIZE", text => Measure(text, SizeUnits) is { } bytes && bytes >= min && bytes <= max
            ? bytes
            : throw new FormatException($"Use a size from {FormatSize(min)} to {FormatSize(max)}, as bytes or with KiB, MiB or GiB."))
        { JsonType = "integer" };

    /// <summary>A timer cannot wait for more than 49 days, so only a <paramref name="max"/> that is never waited for may be longer.</summary>
    public static ValueKind Duration(TimeSpan min, TimeSpan max) =>
        new("TIME", text => Measure(text, DurationUnits) is { } ticks && ticks >= min.Ticks && ticks <= max.Ticks
            ? TimeSpan.FromTicks(ticks)
            : throw new FormatException($"Use a time from {FormatDuration(min)} to {FormatDuration(max)}, as seconds or with ms, s, m, h or d."))
        { JsonType = "number" };

    /// <summary>The members of an enum, spelt as <c>name-and-content</c>.</summary>
    public static ValueKind Choice<T>()
        where T : struct, Enum
    {
        var names = Array.ConvertAll(Enum.GetNames<T>(), ToKebabCase);
        return new(string.Join('|', names), text => Array.IndexOf(names, text.Trim().ToLowerInvariant()) is >= 0 and var index
            ? Enum.GetValues<T>()[index]
            : throw new FormatException($"Use {string.Join(", ", names[..^1])} or {names[^1]}.{Suggestions.DidYouMean(text, names)}"))
        { Choices = names };
    }

    public static string ToKebabCase(string name) =>
        string.Concat(name.Select((letter, index) => char.IsUpper(letter) && index > 0 ? $"-{letter}" : $"{letter}")).ToLowerInvariant();

    public static string FormatSize(long bytes) => Format(bytes, SizeUnits, "0");

    public static string FormatDuration(TimeSpan duration) => Format(duration.Ticks, DurationUnits, "0s");

    private static double ParseShare(string text)
    {
        var trimmed = text.Trim();
        var whole = trimmed.EndsWith('%') ? 100 : 1;
        var digits = whole == 1 ? trimmed : trimmed[..^1].TrimEnd();
        return decimal.TryParse(digits, NumberStyles.AllowDecimalPoint, null, out var number) && number <= whole
            ? (double)(number / whole)
            : throw new FormatException("Use a share from 0 to 1, such as 0.1, or a percentage, such as 10%.");
    }

    private static string Format(long amount, (string Name, long Factor)[] units, string zero)
    {
        var (name, factor) = Array.Find(units, unit => amount % unit.Factor == 0);
        return amount == 0 ? zero : $"{amount / factor}{name}";
    }

    private static long? Measure(string text, (string Name, long Factor)[] units)
    {
        var trimmed = text.Trim().Replace("_", "");
        var digits = trimmed.TakeWhile(character => character == '.' || char.IsAsciiDigit(character)).Count();
        var (_, factor) = Array.Find(units, unit => unit.Name.Equals(trimmed[digits..].TrimStart(), StringComparison.OrdinalIgnoreCase));
        return factor > 0 && decimal.TryParse(trimmed[..digits], NumberStyles.AllowDecimalPoint, null, out var number) && number <= long.MaxValue / factor
            ? (long)(number * factor)
            : null;
    }
}

using System.Globalization;
using System.Text.RegularExpressions;

namespace Ingest.Settings;

/// <summary>Reads a count, a size or a length of time as people write it. Text that is not one gives null.</summary>
internal static partial class Amounts
{
    private const long Day = TimeSpan.TicksPerDay;

    private static readonly Unit[] CountUnits =
    [
        new(1, ""),
        new(1000, "k", "thousand"),
        new(1_000_000, "m", "million"),
    ];

    /// <summary>The first name of each is the one that is shown.</summary>
    private static readonly Unit[] SizeUnits =
    [
        new(1L << 30, "GiB", "GB", "G", "Gi", "gigabyte", "gibibyte"),
        new(1L << 20, "MiB", "MB", "M", "Mi", "megabyte", "mebibyte"),
        new(1L << 10, "KiB", "KB", "K", "Ki", "kilobyte", "kibibyte"),
        new(1, "B", "", "byte"),
        new(1L << 40, "TiB", "TB", "T", "Ti", "terabyte", "tebibyte"),
    ];

    /// <summary>A month and a year count at their longest, so that a retention never drops rows early.</summary>
    private static readonly Unit[] TimeUnits =
    [
        new(Day, "d", "day"),
        new(TimeSpan.TicksPerHour, "h", "hr", "hour"),
        new(TimeSpan.TicksPerMinute, "m", "min", "minute"),
        new(TimeSpan.TicksPerSecond, "s", "", "sec", "second"),
        new(TimeSpan.TicksPerMillisecond, "ms", "msec", "milli", "millisecond"),
        new(7 * Day, "w", "wk", "week"),
        new(31 * Day, "mo", "mon", "month"),
        new(366 * Day, "y", "yr", "year"),
    ];

    /// <summary>A number and a unit. A comma or a space may separate thousands only where no unit follows.</summary>
    [GeneratedRegex(@"^((?<number>[1-9][0-9]{0,2}([,\s][0-9]{3})+)|(?<number>[0-9_.]+(e[0-9]+)?)\s*(?<unit>[a-z]*))$")]
    private static partial Regex OneAmount { get; }

    /// <summary>Such as <c>1h30m</c>, <c>1 hour and 30 minutes</c>, or PostgreSQL's <c>1 day 02:30:00</c>.</summary>
    [GeneratedRegex(
        @"^((?<part>[0-9_.]+\s*[a-z]+)(,?\s+(and\s+)?|,)?)*"
            + @"((?<h>[0-9]+):(?<m>[0-5][0-9]):(?<s>[0-5][0-9](\.[0-9]+)?))?$"
    )]
    private static partial Regex TimeInParts { get; }

    /// <summary>ISO 8601, in which M is a month before the T and a minute after it.</summary>
    [GeneratedRegex(@"^p(?<date>([0-9.]+[ymwd])*)(t(?<time>([0-9.]+[hms])+))?$")]
    private static partial Regex IsoTime { get; }

    public static long? ParseCount(string text)
    {
        // In much of the world, 1.000 is a thousand.
        var isUnclear = text.Contains('.') && !text.Any(char.IsAsciiLetter);
        return !isUnclear && Measure(text, CountUnits) is { } count && decimal.IsInteger(count) ? (long)count : null;
    }

    public static long? ParseSize(string text) => (long?)Measure(text, SizeUnits);

    public static TimeSpan? ParseDuration(string text)
    {
        text = text.Trim().ToLowerInvariant();
        if (IsoTime.Match(text) is { Success: true } iso)
        {
            text = iso.Groups["date"].Value.Replace("m", "mo") + iso.Groups["time"].Value;
        }

        var ticks = Measure(text, TimeUnits) ?? AddParts(text);
        return ticks <= long.MaxValue ? TimeSpan.FromTicks((long)ticks) : null;
    }

    public static string FormatSize(long bytes) => bytes == 0 ? "0" : Format(bytes, SizeUnits);

    public static string FormatDuration(TimeSpan time) => time == TimeSpan.Zero ? "0s" : Format(time.Ticks, TimeUnits);

    private static string Format(long amount, Unit[] units)
    {
        var unit = units.First(unit => amount % unit.Factor == 0);
        return $"{amount / unit.Factor}{unit.Names[0]}";
    }

    private static decimal? AddParts(string text)
    {
        var groups = TimeInParts.Match(text).Groups;
        var parts = groups["part"].Captures.Select(part => part.Value).ToList();
        if (groups["h"].Success)
        {
            parts.AddRange([$"{groups["h"]}h", $"{groups["m"]}m", $"{groups["s"]}s"]);
        }

        var ticks = parts.ConvertAll(part => Measure(part, TimeUnits));
        return ticks.Count == 0 || ticks.Contains(null) ? null : ticks.Sum();
    }

    private static decimal? Measure(string text, Unit[] units)
    {
        const NumberStyles Style = NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;
        var groups = OneAmount.Match(text.Trim().TrimStart('+').ToLowerInvariant()).Groups;
        var digits = string.Concat(groups["number"].Value.Where(each => char.IsLetterOrDigit(each) || each == '.'));
        var unit = Array.Find(units, unit => unit.IsCalled(groups["unit"].Value));
        if (unit is null || !decimal.TryParse(digits, Style, CultureInfo.InvariantCulture, out var number))
        {
            return null;
        }

        return number <= long.MaxValue / unit.Factor ? number * unit.Factor : null;
    }

    private sealed record Unit(long Factor, params string[] Names)
    {
        /// <summary>One letter has no plural, or <c>ms</c> would be minutes.</summary>
        public bool IsCalled(string word) =>
            Names
                .Select(name => name.ToLowerInvariant())
                .Any(name => word == name || (name.Length > 1 && word == $"{name}s"));
    }
}

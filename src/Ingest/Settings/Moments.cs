using System.Globalization;
using System.Text.RegularExpressions;

namespace Ingest.Settings;

/// <summary>Reads a point in time: as ISO 8601 has it, or as <c>ingest sql</c> and the log print it.</summary>
internal static partial class Moments
{
    [GeneratedRegex(
        """
            ^(?<date>[0-9]{4}-[0-9]{1,2}-[0-9]{1,2})
            ((T|\s+) (?<time>[0-9]{1,2}:[0-9]{2}) ((?<seconds>:[0-9]{2}) ([.,](?<fraction>[0-9]{1,7})[0-9]*)?)?)?
            \s* (Z|UTC|GMT)?
            ((?<hours>[+-][0-9]{1,2}) (:?(?<minutes>[0-9]{2}))?)?$
            """,
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex Written { get; }

    /// <summary>
    /// A time with no offset is in UTC. Null if the text is no time, or is unclear, as 01/02/2026 is.
    /// </summary>
    public static DateTimeOffset? Parse(string text)
    {
        var match = Written.Match(text.Trim());
        var time = $"{Part("time", "0:00")}{Part("seconds", ":00")}.{Part("fraction", "0")}";
        var iso = $"{Part("date", "")}T{time}{Part("hours", "+0")}:{Part("minutes", "00")}";
        var isValid = DateTimeOffset.TryParseExact(
            iso,
            "yyyy-M-dTH:mm:ss.FFFFFFFzzz",
            CultureInfo.InvariantCulture,
            DateTimeStyles.None,
            out var moment
        );
        return isValid ? moment : null;

        string Part(string name, string fallback) => match.Groups[name].Success ? match.Groups[name].Value : fallback;
    }
}

using System.Text.RegularExpressions;
using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;

namespace Ingest.Formats.Layouts;

/// <summary>Takes <c>[SELECTOR=]LAYOUT</c> apart.</summary>
internal static partial class PayloadText
{
    private const string Form = "Write a selector as a name, such as udp, udp:5000 or udp:5000-5009.";

    /// <summary>No selector has a slash or a dot, so './' keeps a path that has '=' in it whole.</summary>
    [GeneratedRegex(@"^\s*(?<name>\w*)\s*(:(?<numbers>[^=/.]*))?=\s*")]
    private static partial Regex Selector { get; }

    /// <summary>Where the layout's path or name starts.</summary>
    /// <param name="folder">Where a relative path starts, if not in the working folder.</param>
    public static int StartOfLayout(string text, string? folder = null) =>
        File.Exists(Path.Combine(folder ?? "", text)) ? 0 : Selector.Match(text).Length;

    /// <exception cref="FormatException">The selector is wrong, or there is no layout.</exception>
    public static (PayloadSelector Selector, string Layout) Parse(string text)
    {
        var start = StartOfLayout(text);
        var lacksLayout = start == 0 && !Path.Exists(text) && Selector.Match($"{text}=").Groups["numbers"].Success;
        if (start == text.Length || lacksLayout)
        {
            throw new FormatException("Name the layout of the payloads, as in udp:5000=probe.ksy or car.dbc.");
        }

        if (text.Contains(',') && !File.Exists(text[start..]))
        {
            throw new FormatException("Give the setting once for each layout.");
        }

        return (start == 0 ? new PayloadSelector() : ParseSelector(Selector.Match(text)), text[start..]);
    }

    private static PayloadSelector ParseSelector(Match match)
    {
        var name = match.Groups["name"].Value.ToLowerInvariant();
        if (name is "" or [>= '0' and <= '9', ..])
        {
            throw new FormatException(Form);
        }

        if (match.Groups["numbers"] is not { Success: true, Value: var numbers })
        {
            return new PayloadSelector(name);
        }

        var ends = Array.ConvertAll(numbers.Split('-', 2), ParseNumber);
        return ends[0] <= ends[^1]
            ? new PayloadSelector(name, ends[0], ends[^1])
            : throw new FormatException("Put the lower number of a range first.");
    }

    private static long ParseNumber(string text) =>
        IntegerText.Parse(text.Trim()) is { } number && number >= 0 && number <= long.MaxValue
            ? (long)number
            : throw new FormatException($"{Form} For several numbers, give the setting once for each.");
}

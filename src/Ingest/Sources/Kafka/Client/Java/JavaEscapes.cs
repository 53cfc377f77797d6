using System.Text.RegularExpressions;

namespace Ingest.Sources.Kafka.Client.Java;

/// <summary>The backslash escapes of Java's properties files and JAAS entries.</summary>
internal static partial class JavaEscapes
{
    [GeneratedRegex(@"\\(u(?<code>[0-9A-Fa-f]{4})|(?<letter>.))")]
    private static partial Regex Escape { get; }

    /// <summary>A backslash that starts no known escape is dropped.</summary>
    public static string Unescape(string text) => Escape.Replace(text, Resolve);

    private static string Resolve(Match escape)
    {
        var code = escape.Groups["code"];
        if (code.Success)
        {
            var character = (char)Convert.ToInt32(code.Value, fromBase: 16);
            return character.ToString();
        }

        var letter = escape.Groups["letter"].Value;
        return letter switch
        {
            "t" => "\t",
            "n" => "\n",
            "r" => "\r",
            "f" => "\f",
            _ => letter,
        };
    }
}

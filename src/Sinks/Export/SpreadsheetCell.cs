using System.Buffers;
using System.Text.RegularExpressions;
using Ingest.Sinks.UserSql;

namespace Ingest.Sinks.Export;

/// <summary>
/// Writes a value as a field of a CSV file for a spreadsheet, which guesses each cell's type from its look and runs
/// what looks like a formula. Quotes change neither.
/// </summary>
internal static partial class SpreadsheetCell
{
    /// <summary>The file must start with this, or Excel reads it in the system's old code page.</summary>
    public const char ByteOrderMark = '\ufeff';

    /// <summary>The longest text that Excel takes in a formula.</summary>
    private const int MaxConstantLength = 255;

    /// <summary>Some countries' spreadsheets split cells at semicolons, and some are set to split at tabs.</summary>
    private static readonly SearchValues<char> Separators = SearchValues.Create(",;\"\t\r\n");

    public static string Write(string? value, ValueForm form) =>
        (value, form) switch
        {
            (null, _) => "",
            (_, ValueForm.Boolean) => value == "t" ? "TRUE" : "FALSE",

            // NaN and the infinities are words to a spreadsheet.
            (_, ValueForm.Number or ValueForm.Time) when char.IsAsciiDigit(value[^1]) => value,
            _ => Quote(KeepAsText(value)),
        };

    private static string KeepAsText(string text)
    {
        // The usual guard. It shows in the cell, but keeps such text out of formulas altogether.
        if (Formula().IsMatch(text))
        {
            return $"'{text}";
        }

        var looksLikeValue = Constant().IsMatch(text) || (text.Any(char.IsDigit) && NumberOrDate().IsMatch(text));
        if (!looksLikeValue)
        {
            return text;
        }

        // A formula that is just a text shows exactly that text.
        var fitsFormula = text.Length <= MaxConstantLength && !text.Any(char.IsControl);
        return fitsFormula ? $"=\"{text.Replace("\"", "\"\"")}\"" : $"'{text}";
    }

    private static string Quote(string text) =>
        text == "" || text.AsSpan().ContainsAny(Separators) ? $"\"{text.Replace("\"", "\"\"")}\"" : text;

    /// <summary>East Asian spreadsheets take the full-width signs too.</summary>
    [GeneratedRegex(@"^([\t\r]|\s*[-=+@－＝＋＠])")]
    private static partial Regex Formula();

    /// <summary>A truth value, or an error such as #N/A.</summary>
    [GeneratedRegex(
        @"^\s*(true|false|wahr|falsch|vrai|faux|verdadero|falso|#[\w/]+[!?]?)\s*$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Constant();

    /// <summary>
    /// At most four words among the digits and signs, led by no word, or by a month, a day or a currency.
    /// </summary>
    [GeneratedRegex(
        """
            ^(?=\P{L}
              | (jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|ene|gen|f[eé]v|m[äa]r|mrt|a[bv]r|ma[ig]|mei|jui|giu|lug
                  |ago|ao[uû]|set|o[ktu]t|d[eéi][cz]|mon|tue|wed|thu|fri|sat|sun)\p{L}{0,7}\P{L}
              | (r|kr|fr|rs|zł|eur|usd|gbp|chf)\P{L})
            (?>\P{L}*)(?>\p{L}+\P{L}*){0,4}$
            """,
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex NumberOrDate();
}

using System.Globalization;
using System.Numerics;

namespace Ingest.Parsers.Diagnostics;

/// <summary>How names and numbers may be written in the values of layout keys.</summary>
internal static class Spelling
{
    /// <summary>A name without its case and punctuation, so that <c>CRC-16/X-25</c> is <c>crc16_x25</c>.</summary>
    public static string Squeeze(string name) =>
        new string(Array.FindAll(name.ToCharArray(), char.IsLetterOrDigit)).ToLowerInvariant();

    /// <summary>The known name that differs from this one only in case and punctuation, or else this one.</summary>
    public static string Find(string written, IEnumerable<string> known) =>
        known.FirstOrDefault(name => Squeeze(name) == Squeeze(written)) ?? written;

    /// <summary>
    /// Decimal, <c>0x</c> or <c>0b</c>, with an optional sign and underscores; null if it is none of them.
    /// </summary>
    public static BigInteger? ParseInteger(string text)
    {
        text = text.Trim().Replace("_", "");
        var magnitude = text is ['-' or '+', .. var rest] ? rest : text;
        var (digits, style) = magnitude switch
        {
            ['0', 'x' or 'X', _, ..] hex => ("0" + hex[2..], NumberStyles.AllowHexSpecifier),
            ['0', 'b' or 'B', _, ..] binary => ("0" + binary[2..], NumberStyles.AllowBinarySpecifier),
            var plain => (plain, NumberStyles.None),
        };
        if (!BigInteger.TryParse(digits, style, provider: null, out var value))
        {
            return null;
        }

        return text[0] == '-' ? -value : value;
    }
}

namespace Ingest.Formats.Inputs.Text.Hex;

/// <summary>The number that a line starts with, which may be its offset.</summary>
/// <param name="Hex">Its digits, read as hex.</param>
/// <param name="End">Where it ends in the line, with its colon.</param>
/// <param name="HasColon">A colon or a bar follows it.</param>
/// <param name="IsSetApart">A tab or more than one space follows it.</param>
internal readonly record struct DumpOffset(ulong Hex, int Digits, int End, bool HasColon, bool IsSetApart)
{
    private const int MaxDigits = 16;

    public bool HasLeadingZero => Hex >> (4 * (Digits - 1)) == 0;

    public static DumpOffset? At(ReadOnlySpan<char> line, int start)
    {
        var first = start + (line[start..].StartsWith("0x") ? 2 : 0);
        var end = first;
        var hex = 0UL;
        while (end < line.Length && end - first < MaxDigits && char.IsAsciiHexDigit(line[end]))
        {
            hex = (hex << 4) | (uint)HexDigits.ValueOf(line[end]);
            end++;
        }

        var digits = end - first;
        var hasHexSuffix = line[end..] is ['h' or 'H', ':' or ' ', ..];
        if (hasHexSuffix)
        {
            end++;
        }

        var markLength = line[end..] switch
        {
            [':' or '|', ..] => 1,
            [' ', ':' or '|', ' ', ..] => 2,
            _ => 0,
        };
        end += markLength;
        var hasColon = markLength > 0;
        var touchesData = hasColon && digits >= 4 && line[end..] is [_, _, ' ', ..];
        var isEnded = line[end..] is [] or [' ' or '\t', ..] || touchesData;
        var isSetApart = line[end..] is ['\t', ..] or [' ', ' ', ..];
        return digits > 0 && isEnded ? new DumpOffset(hex, digits, end, hasColon, isSetApart) : null;
    }

    /// <summary>Its value in that radix; null if it has a digit that the radix lacks.</summary>
    public long? In(int radix)
    {
        var value = 0L;
        for (var shift = 4 * (Digits - 1); shift >= 0; shift -= 4)
        {
            var digit = (int)(Hex >> shift) & 0xf;
            if (digit >= radix)
            {
                return null;
            }

            value = (value * radix) + digit;
        }

        return value;
    }
}

namespace Ingest.Parsers.Primitives;

/// <summary>The text methods of the expression language, on valid UTF-8. They count code points.</summary>
internal static class Utf8Text
{
    public static int Length(ReadOnlySpan<byte> text)
    {
        var count = 0;
        foreach (var unit in text)
        {
            count += IsLead(unit) ? 1 : 0;
        }

        return count;
    }

    /// <summary>Bounds outside the text are moved to its ends.</summary>
    public static Range Substring(ReadOnlySpan<byte> text, long from, long to)
    {
        var start = OffsetOf(text, from);
        return start..Math.Max(start, OffsetOf(text, to));
    }

    public static void Reverse(ReadOnlySpan<byte> text, Span<byte> reversed)
    {
        for (int end = text.Length, start = end - 1; start >= 0; start--)
        {
            if (IsLead(text[start]))
            {
                text[start..end].CopyTo(reversed[(text.Length - end)..]);
                end = start;
            }
        }
    }

    /// <summary>Takes a sign and digits, with white space around them, as fixed-width fields have.</summary>
    public static bool TryParse(ReadOnlySpan<byte> text, long radix, out Int128 number)
    {
        number = 0;
        text = text.Trim(" \t\r\n"u8);
        var isNegative = text.StartsWith((byte)'-');
        text = isNegative || text.StartsWith((byte)'+') ? text[1..] : text;
        if (text.IsEmpty || radix is < 2 or > 36)
        {
            return false;
        }

        foreach (var unit in text)
        {
            var letter = (char)unit;
            var digit =
                char.IsAsciiDigit(letter) ? letter - '0'
                : char.IsAsciiLetter(letter) ? (letter | 0x20) - 'a' + 10
                : 36;
            if (digit >= radix || number >> 120 != 0)
            {
                return false;
            }

            number = (number * radix) + digit;
        }

        number = isNegative ? -number : number;
        return true;
    }

    private static int OffsetOf(ReadOnlySpan<byte> text, long codePoints)
    {
        for (var offset = 0; offset < text.Length; offset++)
        {
            if (IsLead(text[offset]) && codePoints-- <= 0)
            {
                return offset;
            }
        }

        return text.Length;
    }

    private static bool IsLead(byte unit) => (unit & 0xc0) != 0x80;
}

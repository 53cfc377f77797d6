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
        var end = text.Length;
        for (var start = end - 1; start >= 0; start--)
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
        var isNegative = text.TrySkip('-');
        if (!isNegative)
        {
            text.TrySkip('+');
        }

        if (text.IsEmpty || radix is < 2 or > 36)
        {
            return false;
        }

        foreach (var unit in text)
        {
            var digit = DigitOf((char)unit);
            if (digit >= radix || number >> 120 != 0)
            {
                return false;
            }

            number = (number * radix) + digit;
        }

        if (isNegative)
        {
            number = -number;
        }

        return true;
    }

    private static int DigitOf(char character) =>
        character switch
        {
            >= '0' and <= '9' => character - '0',
            >= 'a' and <= 'z' => character - 'a' + 10,
            >= 'A' and <= 'Z' => character - 'A' + 10,
            _ => int.MaxValue,
        };

    private static int OffsetOf(ReadOnlySpan<byte> text, long codePoints)
    {
        for (var offset = 0; offset < text.Length; offset++)
        {
            if (!IsLead(text[offset]))
            {
                continue;
            }

            if (codePoints <= 0)
            {
                return offset;
            }

            codePoints--;
        }

        return text.Length;
    }

    private static bool IsLead(byte unit) => (unit & 0xc0) != 0x80;
}

using System.Globalization;

namespace Ingest.Parsers.Processes;

/// <summary>How <c>print</c> reads and writes a number. It is spelt like a type, such as <c>f4le</c>.</summary>
/// <param name="Letter"><c>u</c>, <c>s</c> or <c>f</c> as in a type; <c>x</c> for hex, or <c>b</c> for binary.</param>
internal readonly record struct PrintFormat(char Letter, int Bytes, bool IsLittleEndian)
{
    /// <summary>The longest text is 128 binary digits, in groups of four.</summary>
    public const int MaxTextBytes = 160;

    private const int MaxBytes = 16;

    /// <returns>Null if the text is no format.</returns>
    public static PrintFormat? Parse(ReadOnlySpan<byte> text)
    {
        var isLittleEndian = text.EndsWith("le"u8);
        var hasOrder = isLittleEndian || text.EndsWith("be"u8);
        if (text[..^(hasOrder ? 2 : 0)] is not [var letter, .. var digits])
        {
            return null;
        }

        var isNumber = int.TryParse(digits, NumberStyles.None, provider: null, out var bytes);
        var isKnown = (char)letter switch
        {
            'u' or 's' or 'x' or 'b' => bytes is >= 1 and <= MaxBytes,
            'f' => bytes is 2 or 4 or 8,
            _ => false,
        };
        var isComplete = isNumber && (hasOrder || bytes == 1);
        return isKnown && isComplete ? new PrintFormat((char)letter, bytes, isLittleEndian) : null;
    }

    /// <returns>The length of the text.</returns>
    public int Print(ReadOnlySpan<byte> number, Span<byte> text)
    {
        var bits = Read(number);
        return Letter switch
        {
            'u' => Format(bits, text),
            's' => Format(Signed(bits), text),
            'f' => PrintFloat(ToFloat((ulong)bits), text),
            'x' => PrintHex(bits, text),
            _ => PrintBinary(bits, text),
        };
    }

    private static int Format<T>(T number, Span<byte> text, ReadOnlySpan<char> format = default)
        where T : IUtf8SpanFormattable
    {
        number.TryFormat(text, out var length, format, CultureInfo.InvariantCulture);
        return length;
    }

    /// <summary>As C's <c>%g</c> does, which is how loggers' own tools show floats.</summary>
    private static int PrintFloat(double number, Span<byte> text)
    {
        if (double.IsFinite(number))
        {
            return Format(number, text, "g6");
        }

        var word = number switch
        {
            > 0 => "inf"u8,
            < 0 => "-inf"u8,
            _ => "nan"u8,
        };
        word.CopyTo(text);
        return word.Length;
    }

    private UInt128 Read(ReadOnlySpan<byte> number)
    {
        UInt128 bits = 0;
        for (var index = 0; index < Bytes; index++)
        {
            bits = (bits << 8) | number[IsLittleEndian ? Bytes - 1 - index : index];
        }

        return bits;
    }

    private Int128 Signed(UInt128 bits)
    {
        var spareBits = 8 * (MaxBytes - Bytes);
        return (Int128)(bits << spareBits) >> spareBits;
    }

    private double ToFloat(ulong bits) =>
        Bytes switch
        {
            2 => (double)BitConverter.UInt16BitsToHalf((ushort)bits),
            4 => BitConverter.UInt32BitsToSingle((uint)bits),
            _ => BitConverter.UInt64BitsToDouble(bits),
        };

    private int PrintHex(UInt128 bits, Span<byte> text)
    {
        var length = 0;
        for (var shift = (8 * Bytes) - 4; shift >= 0; shift -= 4)
        {
            text[length++] = "0123456789abcdef"u8[(int)((bits >> shift) & 15)];
        }

        return length;
    }

    private int PrintBinary(UInt128 bits, Span<byte> text)
    {
        var length = 0;
        for (var shift = (8 * Bytes) - 1; shift >= 0; shift--)
        {
            text[length++] = "01"u8[(int)((bits >> shift) & 1)];
            var endsGroup = shift % 4 == 0 && shift > 0;
            if (endsGroup)
            {
                text[length++] = (byte)' ';
            }
        }

        return length;
    }
}

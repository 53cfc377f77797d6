using System.Text;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Conversions.Times;

/// <summary>Takes the parts of a written time off the front of UTF-8 text.</summary>
internal static class TimeScanning
{
    public const int Unreadable = -1;

    /// <summary>Takes <c>Z</c>, <c>+8</c>, <c>+0800</c> or <c>+08:00</c>, as microseconds ahead of UTC.</summary>
    public static long? TakeOffset(ref ReadOnlySpan<byte> text)
    {
        if (text.TrySkip('Z'))
        {
            return 0;
        }

        var isBehind = text.TrySkip('-');
        if (!isBehind && !text.TrySkip('+'))
        {
            return null;
        }

        var hours = TakeNumber(ref text, minDigits: 1, maxDigits: 2);
        var hasMinutes = text.TrySkip(':') || StartsWithDigit(text);
        var minutes = hasMinutes ? TakeNumber(ref text, minDigits: 2, maxDigits: 2) : 0;
        if (hours is < 0 or > 23 || minutes is < 0 or > 59)
        {
            return null;
        }

        var offset = (hours * Microseconds.PerHour) + (minutes * Microseconds.PerMinute);
        return isBehind ? -offset : offset;
    }

    /// <summary>The word's place in the list, from 1. All the words have one length.</summary>
    public static int TakeWord(ref ReadOnlySpan<byte> text, string[] words)
    {
        var length = Math.Min(words[0].Length, text.Length);
        for (var index = 0; index < words.Length; index++)
        {
            if (Ascii.EqualsIgnoreCase(text[..length], words[index]))
            {
                text = text[length..];
                return index + 1;
            }
        }

        return Unreadable;
    }

    /// <summary>Microseconds, from exactly that many digits or from as many as there are.</summary>
    public static int TakeFraction(ref ReadOnlySpan<byte> text, int? width)
    {
        var microseconds = 0;
        var count = 0;
        for (var worth = 100_000; count != width && StartsWithDigit(text); worth /= 10)
        {
            microseconds += (text[0] - '0') * worth;
            text = text[1..];
            count++;
        }

        return count < width ? Unreadable : microseconds;
    }

    public static int TakeNumber(ref ReadOnlySpan<byte> text, int minDigits, int maxDigits)
    {
        // Days and hours are often padded with a space, as in "Jan  5".
        var padding = maxDigits == 2 && text.TrySkip(' ') ? 1 : 0;
        var count = padding;
        var value = 0;
        while (count < maxDigits && StartsWithDigit(text))
        {
            value = (value * 10) + text[0] - '0';
            text = text[1..];
            count++;
        }

        return count < minDigits || count == padding ? Unreadable : value;
    }

    private static bool StartsWithDigit(ReadOnlySpan<byte> text) => text is [>= (byte)'0' and <= (byte)'9', ..];
}

using Ingest.Parsers.Buffers;
using Ingest.Parsers.Text;

namespace Ingest.Formats.Importing.Syntax;

/// <summary>
/// Recognises the code pages in which a character's second byte may look like a backslash or a brace. Read byte by
/// byte, such a character continues a C comment onto the next line, or ends a Pascal comment early.
/// </summary>
internal static class DoubleByteText
{
    private static readonly Page[] Pages =
    [
        new("Shift_JIS", lead => lead is < 0xa0 or >= 0xe0, (lead, _) => lead <= 0x98),
        new("GBK", _ => true, (lead, trail) => lead is >= 0xa1 and <= 0xd7 && trail >= 0xa1),
        new("Big5", _ => true, (lead, _) => lead is >= 0xa1 and <= 0xc6),
    ];

    /// <summary>Null if the text looks like none of them.</summary>
    /// <param name="likely">An encoding that fits the bytes, and is to be kept if it is East Asian too.</param>
    public static TextEncoding? Guess(ReadOnlySpan<byte> bytes, TextEncoding? likely)
    {
        if (likely.IsDoubleByte())
        {
            return likely;
        }

        TextEncoding? best = null;
        var bestShare = -1.0;
        foreach (var page in Pages)
        {
            var encoding = TextEncoding.Find(page.Name)!;
            var isValid = encoding.TryAppendUtf8(bytes, new ByteBuffer());
            if (isValid && Fit(bytes, page) is { } share && share > bestShare)
            {
                best = encoding;
                bestShare = share;
            }
        }

        return best;
    }

    public static bool IsDoubleByte(this TextEncoding? encoding) => encoding is MultiByteText;

    /// <summary>The share of the characters that are in everyday use; null if the page is not believable.</summary>
    private static double? Fit(ReadOnlySpan<byte> bytes, Page page)
    {
        var characters = 0;
        var common = 0;
        var hasRun = false;
        var endsLineInBackslash = false;
        var previousEnd = -1;
        for (var index = 0; index < bytes.Length - 1; index++)
        {
            characters += bytes[index] >= 0x80 ? 1 : 0;
            if (bytes[index] >= 0x80 && page.IsLead(bytes[index]))
            {
                common += page.IsCommon(bytes[index], bytes[index + 1]) ? 1 : 0;
                hasRun |= index == previousEnd;
                endsLineInBackslash |= bytes[(index + 1)..] is [(byte)'\\', (byte)'\r' or (byte)'\n', ..];
                index++;
                previousEnd = index + 1;
            }
        }

        // An accented letter and the one after it make a valid pair too, but seldom a run of common ones.
        var share = (double)common / Math.Max(characters, 1);
        return (hasRun && share > 0.5) || endsLineInBackslash ? share : null;
    }

    private sealed record Page(string Name, Func<byte, bool> IsLead, Func<byte, byte, bool> IsCommon);
}

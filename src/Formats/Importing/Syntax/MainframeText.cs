using System.Buffers.Binary;
using System.Text;
using System.Text.RegularExpressions;
using Ingest.Parsers.Text;

namespace Ingest.Formats.Importing.Syntax;

/// <summary>A source as it comes from a mainframe: in EBCDIC, or as records with no line ends between them.</summary>
internal static partial class MainframeText
{
    private const int CardColumns = 80;
    private const int CodeColumns = 72;
    private const int DescriptorBytes = 4;
    private const char NextLine = '\u0085';

    /// <summary>What EBCDIC makes of the line feed that a transfer has put after each record.</summary>
    private const char AsciiLineFeed = '\u008e';

    /// <summary>Whether nearly all the bytes are EBCDIC's letters, digits, blanks and punctuation.</summary>
    public static bool IsEbcdic(ReadOnlySpan<byte> bytes)
    {
        var blanks = bytes.Count(Blanks.Ebcdic);
        var foreign = 0;
        foreach (var value in bytes)
        {
            // ASCII's blank, digits and line feed are control characters that no EBCDIC text has.
            foreign += value is Blanks.Ascii or (>= (byte)'0' and <= (byte)';') or (byte)'\n' ? 1 : 0;
        }

        return blanks > 2 * foreign && blanks * 50 > bytes.Length && bytes.ContainsAnyInRange<byte>(0x81, 0xf9);
    }

    /// <summary>The two common code pages differ in their square brackets.</summary>
    public static TextEncoding CodePageOf(ReadOnlySpan<byte> bytes) =>
        TextEncoding.Find(bytes.Contains((byte)0xad) && bytes.Contains((byte)0xbd) ? "IBM1047" : "IBM037")!;

    /// <summary>Takes lines that end in NL or LF, or that each follow a record descriptor word.</summary>
    public static string Decode(ReadOnlySpan<byte> bytes, Func<ReadOnlySpan<byte>, string> decode)
    {
        var lines = new StringBuilder();
        var rest = bytes;
        while (rest is [_, _, 0, 0, ..])
        {
            var length = BinaryPrimitives.ReadUInt16BigEndian(rest);
            if (length < DescriptorBytes || length > rest.Length)
            {
                break;
            }

            lines.Append(decode(rest[DescriptorBytes..length])).Append('\n');
            rest = rest[length..];
        }

        return rest.IsEmpty
            ? lines.ToString()
            : decode(bytes.TrimEnd((byte)0)).Replace(NextLine, '\n').Replace(AsciiLineFeed, '\n');
    }

    /// <summary>Cuts a run of cards, with or without their sequence numbers, into lines. Other text stays.</summary>
    public static string WithLineEnds(string text)
    {
        var run = text.TrimEnd('\n', '\r', '\u001a');
        if (run.Length <= CardColumns || run.AsSpan().ContainsAny('\n', '\r'))
        {
            return text;
        }

        var cards = Cut(CardColumns);
        if (run.Length % CodeColumns == 0 && !AreWhole(cards) && AreWhole(Cut(CodeColumns)))
        {
            return string.Join('\n', Cut(CodeColumns));
        }

        var arePadded = run.Length % CardColumns == 0 && cards.Count(card => card.EndsWith(' ')) * 2 > cards.Count;
        return arePadded || cards.TrueForAll(CobolCard().IsMatch) ? string.Join('\n', cards) : text;

        List<string> Cut(int columns) => [.. run.Chunk(columns).Select(card => new string(card))];

        static bool AreWhole(List<string> cut) =>
            cut[^1].Length == cut[0].Length && cut.TrueForAll(CobolCard().IsMatch);
    }

    /// <summary>A sequence area with a number, a change mark or nothing in it, and then an indicator.</summary>
    [GeneratedRegex(@"^(?:(?: {6}|[A-Z0-9]{2}.{3}[0-9 ])[ */D$-]| *$)")]
    private static partial Regex CobolCard();
}

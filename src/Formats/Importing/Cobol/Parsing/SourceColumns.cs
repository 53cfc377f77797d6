using System.Text;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Importing.Cobol.Parsing;

/// <summary>
/// Compilers count columns in bytes. A source that was converted since keeps the columns of its first encoding, so
/// each line is measured in the way that puts its sequence number where it belongs.
/// </summary>
internal static class SourceColumns
{
    public const int Margin = 72;

    /// <summary>Stands in the further columns of a character that has several.</summary>
    public const char Filler = '\uffff';

    private const int Card = 80;
    private const int Tab = 8;

    private static readonly Func<char, int>[] Measures = [AsOne, AsDoubleByte, AsUtf8];

    /// <summary>The lines with one character to a column, and for each column its index in the source.</summary>
    public static List<(string Text, List<int> Indices)> LinesOf(SourceText source)
    {
        var lines = new List<(string, List<int>)>();
        var start = 0;
        foreach (var line in source.Text.Split('\n'))
        {
            lines.Add(Spread(line, start, MeasureOf(line, source)));
            start += line.Length + 1;
        }

        return lines;
    }

    private static Func<char, int> MeasureOf(string line, SourceText source)
    {
        if (source.CodePage.IsDoubleByte())
        {
            return AsDoubleByte;
        }

        if (source.CodePage is not null || source.IsCodePageGuessed || Ascii.IsValid(line))
        {
            return AsOne;
        }

        var spreads = Array.ConvertAll(Measures, measure => Spread(line, 0, measure).Text);
        var fitting = Array.FindIndex(spreads, text => text.Length == Card && StartsAtMargin(text));
        if (fitting < 0)
        {
            fitting = Array.FindIndex(spreads, StartsAtMargin);
        }

        return fitting < 0 ? AsOne : Measures[fitting];
    }

    private static bool StartsAtMargin(string text) =>
        text.Length is > Margin and <= Card
        && text[Margin - 1] is ' ' or '.'
        && text[Margin] != ' '
        && !text.EndsWith('.');

    private static int AsOne(char character) => 1;

    private static int AsDoubleByte(char character) => character is < '\u0080' or (>= '｡' and <= 'ﾟ') ? 1 : 2;

    private static int AsUtf8(char character) =>
        char.IsSurrogate(character) ? 2 : new Rune(character).Utf8SequenceLength;

    private static (string Text, List<int> Indices) Spread(string line, int start, Func<char, int> measure)
    {
        var text = new StringBuilder();
        var indices = new List<int>();
        foreach (var (column, character) in line.Index())
        {
            var width = character == '\t' ? Tab - (text.Length % Tab) : measure(character);
            if (char.IsWhiteSpace(character))
            {
                text.Append(' ', width);
            }
            else
            {
                text.Append(character).Append(Filler, width - 1);
            }

            indices.AddRange(Enumerable.Repeat(start + column, width));
        }

        return (text.ToString().TrimEnd(), indices);
    }
}

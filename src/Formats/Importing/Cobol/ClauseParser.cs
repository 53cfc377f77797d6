using System.Text.RegularExpressions;
using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.Cobol;

/// <summary>Reads the clauses of a data description entry.</summary>
internal sealed partial class ClauseParser(TokenCursor cursor, IReadOnlyDictionary<char, string> currencies)
{
    public const string FormAdvice =
        "If the columns of this copybook are misread, add --source-form fixed or --source-form free.";

    /// <summary>Named numbers, which may stand for counts.</summary>
    public Dictionary<string, string> Constants { get; } = new(StringComparer.OrdinalIgnoreCase);

    public static bool IsLevel(Token token) =>
        token is { IsWord: true, Text.Length: 1 or 2 } && token.Text.All(char.IsAsciiDigit);

    public bool IsAtClause() =>
        cursor.Is(
            "PIC",
            "PICTURE",
            "REDEFINES",
            "OCCURS",
            "DEPENDING",
            "USAGE",
            "VALUE",
            "SIGN",
            "LEADING",
            "TRAILING",
            "SYNC",
            "SYNCHRONIZED",
            "POINTER"
        ) || UsageOf(cursor.Current) is not null;

    public void Read(DataItem item)
    {
        var word = cursor.Take();
        switch (word.Text.ToUpperInvariant())
        {
            case "PIC" or "PICTURE" when item.Picture is null:
                cursor.Accept("IS");
                item.Picture = ReadPicture();
                break;
            case "REDEFINES":
                item.Redefines = cursor.ExpectWord("the name of the redefined field");
                break;
            case "OCCURS":
                item.Occurs = ReadCount();
                item.Occurs = cursor.Accept("TO") ? ReadCount() : item.Occurs;
                break;
            case "DEPENDING" when item.Occurs is not null:
                item.DependingOn = ReadCounterName();
                break;
            case "LEADING" or "TRAILING":
                item.StatedSign = word.Text.ToLowerInvariant() + (cursor.Accept("SEPARATE") ? "-separate" : "");
                break;
            case "SYNC" or "SYNCHRONIZED" or "SYNCHRONISED":
                item.IsSynchronized = true;
                break;
            case "SIGNED" or "UNSIGNED" when item.StatedWidth is { } width:
                item.StatedWidth = (width.Bytes, word.Text.Equals("SIGNED", StringComparison.OrdinalIgnoreCase));
                break;
            case "VALUE" or "VALUES":
                cursor.Accept("IS");
                item.HasHexValue |= IsLineEnd(cursor.Current.Text);
                SkipOperands();
                break;
            case "ASCENDING" or "DESCENDING" or "INDEXED":
                SkipOperands();
                break;
            case "USAGE" or "IS" or "TIMES" or "SIGN" or "CHARACTER" or "JUST" or "JUSTIFIED" or "LEFT" or "RIGHT":
            case "BLANK" or "WHEN" or "ZERO" or "ZEROS" or "ZEROES" or "GLOBAL" or "EXTERNAL" or "BASED" or "VOLATILE":
                break;
            case "DATE" when cursor.Accept("FORMAT"):
                cursor.Accept("IS");
                cursor.ExpectWord("a date pattern");
                break;
            case "POINTER" or "PROCEDURE-POINTER" or "FUNCTION-POINTER" or "PROGRAM-POINTER" or "INDEX" or "OBJECT":
                throw word.Error(
                    $"'{item}' holds an address or an index, whose size depends on the compiler. "
                        + "In a copy of the copybook, declare it as FILLER PIC X(4) or PIC X(8)."
                );
            default:
                (item.StatedUsage, item.StatedWidth) = UsageOf(word)
                    ?? throw word.Error(
                        IsLevel(word)
                            ? $"The entry for '{item}' does not end before {word}. Add its period."
                            : $"{word} is not a clause that can be read, in the entry for '{item}'. {FormAdvice}"
                    );
                break;
        }
    }

    private Picture ReadPicture()
    {
        var token = cursor.ExpectWord("a picture");
        var text = token.Text;

        // Blanks around a count are a common slip that compilers forgive.
        while (
            cursor.Current is { IsWord: true, Text: var next }
            && (next is ['(' or ')', ..] || text.LastIndexOf('(') > text.LastIndexOf(')'))
        )
        {
            text += cursor.Take().Text;
        }

        var counted = Count().Replace(text, name => Constants.GetValueOrDefault(name.Value, name.Value));
        return Picture.Parse(token with { Text = counted }, currencies);
    }

    private List<Token> ReadCounterName()
    {
        cursor.Accept("ON");
        var names = new List<Token>();
        do
        {
            names.Add(cursor.ExpectWord("the name of the count"));
        } while (cursor.Accept("OF", "IN"));
        return names;
    }

    private int ReadCount()
    {
        var token = cursor.Take();
        return int.TryParse(Constants.GetValueOrDefault(token.Text, token.Text), out var count) && count >= 0
            ? count
            : throw token.Error($"Expected the number of occurrences here, but found {token}. Write it as a number.");
    }

    /// <summary>Stops too at a level number that starts a line, where the period must be missing.</summary>
    private void SkipOperands()
    {
        cursor.Accept("IS");
        do
        {
            cursor.Take();
        } while (!cursor.IsAtEnd && !cursor.Is(".") && !IsPastOperands());
    }

    private bool IsPastOperands() =>
        IsAtClause()
        || OtherClause().IsMatch(cursor.Current.Text)
        || (cursor.Current.StartsLine && IsLevel(cursor.Current));

    private static bool IsLineEnd(string literal) =>
        literal.ToUpperInvariant() is ['X', '\'' or '"', .. var hex, _] && hex is "0D0A" or "0A" or "15" or "25";

    private static (Usage, (int, bool)?)? UsageOf(Token word) =>
        word.Text.ToUpperInvariant().Replace("COMPUTATIONAL", "COMP") switch
        {
            "DISPLAY" => (Usage.Display, null),
            "DISPLAY-1" => (Usage.DoubleByte, null),
            "NATIONAL" => (Usage.National, null),
            "COMP" or "COMP-0" or "COMP-4" or "BINARY" => (Usage.Binary, null),
            "COMP-5" => (Usage.NativeBinary, null),
            "COMP-X" => (Usage.CompactBinary, null),
            "COMP-3" or "PACKED-DECIMAL" => (Usage.Packed, null),
            "COMP-6" => (Usage.UnsignedPacked, null),
            "COMP-1" or "FLOAT-SHORT" => (Usage.Float, null),
            "COMP-2" or "FLOAT-LONG" => (Usage.Double, null),
            "BINARY-CHAR" => (Usage.NativeBinary, (1, true)),
            "BINARY-SHORT" => (Usage.NativeBinary, (2, true)),
            "BINARY-LONG" => (Usage.NativeBinary, (4, true)),
            "BINARY-DOUBLE" => (Usage.NativeBinary, (8, true)),
            "SIGNED-SHORT" or "UNSIGNED-SHORT" => (Usage.NativeBinary, (2, word.Text[0] is 'S' or 's')),
            "SIGNED-INT" or "UNSIGNED-INT" => (Usage.NativeBinary, (4, word.Text[0] is 'S' or 's')),
            _ => null,
        };

    /// <summary>Rarer clauses that change an item's size or place, and must not pass for operands.</summary>
    [GeneratedRegex(
        @"^(COMP(UTATIONAL)?-\w|BINARY-(C-LONG|INT|LONG-LONG)|FLOAT-\w+(-\d+)?|(UN)?SIGNED-LONG|INDEX|VARYING|"
            + @"SYNCHRONISED|BIT)$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex OtherClause();

    [GeneratedRegex(@"(?<=\()[^)]+")]
    private static partial Regex Count();
}

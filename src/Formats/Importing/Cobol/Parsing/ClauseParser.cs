using System.Text.RegularExpressions;
using Ingest.Formats.Importing.Cobol.Items;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.Cobol.Parsing;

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
                if (cursor.Accept("TO"))
                {
                    item.Occurs = ReadCount();
                }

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
                item.StatedWidth = width with { IsSigned = StartsWithSigned(word) };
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
                var usage = UsageOf(word) ?? throw NotAClause(word, item);
                item.StatedUsage = usage.Usage;
                item.StatedWidth = usage.Width;
                break;
        }
    }

    private static DiagnosticException NotAClause(Token word, DataItem item) =>
        IsLevel(word)
            ? word.Error($"The entry for '{item}' does not end before {word}. Add its period.")
            : word.Error($"{word} is not a clause that can be read, in the entry for '{item}'. {FormAdvice}");

    private Picture ReadPicture()
    {
        var token = cursor.ExpectWord("a picture");
        var text = token.Text;

        // Blanks around a count are a common slip that compilers forgive.
        while (cursor.Current.IsWord && ContinuesCount(text, cursor.Current.Text))
        {
            text += cursor.Take().Text;
        }

        var counted = Count().Replace(text, name => Constants.GetValueOrDefault(name.Value, name.Value));
        return Picture.Parse(token with { Text = counted }, currencies);
    }

    private static bool ContinuesCount(string picture, string next) =>
        next is ['(' or ')', ..] || picture.LastIndexOf('(') > picture.LastIndexOf(')');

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

    /// <summary>Also stops at a level number that starts a line, which shows that a period is missing.</summary>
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

    private static bool StartsWithSigned(Token word) =>
        word.Text.StartsWith("SIGNED", StringComparison.OrdinalIgnoreCase);

    private static UsageClause? UsageOf(Token word) =>
        word.Text.ToUpperInvariant().Replace("COMPUTATIONAL", "COMP") switch
        {
            "DISPLAY" => new(Usage.Display),
            "DISPLAY-1" => new(Usage.DoubleByte),
            "NATIONAL" => new(Usage.National),
            "COMP" or "COMP-0" or "COMP-4" or "BINARY" => new(Usage.Binary),
            "COMP-5" => new(Usage.NativeBinary),
            "COMP-X" => new(Usage.CompactBinary),
            "COMP-3" or "PACKED-DECIMAL" => new(Usage.Packed),
            "COMP-6" => new(Usage.UnsignedPacked),
            "COMP-1" or "FLOAT-SHORT" => new(Usage.Float),
            "COMP-2" or "FLOAT-LONG" => new(Usage.Double),
            "BINARY-CHAR" => NativeBinary(bytes: 1),
            "BINARY-SHORT" => NativeBinary(bytes: 2),
            "BINARY-LONG" => NativeBinary(bytes: 4),
            "BINARY-DOUBLE" => NativeBinary(bytes: 8),
            "SIGNED-SHORT" or "UNSIGNED-SHORT" => NativeBinary(bytes: 2, StartsWithSigned(word)),
            "SIGNED-INT" or "UNSIGNED-INT" => NativeBinary(bytes: 4, StartsWithSigned(word)),
            _ => null,
        };

    private static UsageClause NativeBinary(int bytes, bool isSigned = true) =>
        new(Usage.NativeBinary, new BinaryWidth(bytes, isSigned));

    /// <summary>Rarer clauses that change an item's size or place, and must not pass for operands.</summary>
    [GeneratedRegex(
        @"^(COMP(UTATIONAL)?-\w|BINARY-(C-LONG|INT|LONG-LONG)|FLOAT-\w+(-\d+)?|(UN)?SIGNED-LONG|INDEX|VARYING|"
            + @"SYNCHRONISED|BIT)$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex OtherClause();

    [GeneratedRegex(@"(?<=\()[^)]+")]
    private static partial Regex Count();

    private sealed record UsageClause(Usage Usage, BinaryWidth? Width = null);
}

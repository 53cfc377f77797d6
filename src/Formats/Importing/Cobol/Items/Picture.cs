using System.Text.RegularExpressions;
using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.Cobol.Items;

internal enum PictureKind
{
    Text,

    /// <summary>UTF-16 text.</summary>
    National,

    /// <summary>DBCS text, whose code page the copybook does not name.</summary>
    DoubleByte,
    Number,

    /// <summary>A number as it is printed, with its sign, point and blanks.</summary>
    EditedNumber,
}

/// <summary>What a PICTURE clause says.</summary>
/// <param name="Positions">The characters that it takes in display form, without a separate sign.</param>
/// <param name="Scale">
/// The digits to the right of the implied point; negative if zeros are implied after the digits.
/// </param>
internal sealed partial record Picture(PictureKind Kind, int Positions, int Scale, bool IsSigned)
{
    private const int MaxPositions = 1 << 28;

    /// <summary>The most digits that any COBOL compiler takes.</summary>
    private const int MaxDigits = 38;

    /// <summary>No compiler takes a longer edited number.</summary>
    private const int MaxEditedPositions = 255;

    /// <summary>It shows zero as nothing but asterisks and a point, as <c>***.**</c> does.</summary>
    public bool StarsOutZero { get; init; }

    /// <summary>Null if it has neither a comma nor a period.</summary>
    public PictureMarks? Marks { get; init; }

    /// <summary>It prints characters that are no part of a number, whichever the decimal point is.</summary>
    public bool HasInsertedText { get; init; }

    public bool HasDecimalComma { get; init; }

    /// <summary>The value of <c>-scale</c>; null if the digits are the number.</summary>
    public string? Factor =>
        Scale switch
        {
            0 => null,
            > 0 => $"0.{new string('0', Scale - 1)}1",
            _ => $"1{new string('0', -Scale)}",
        };

    /// <summary>Reads it with a decimal period; <c>DecimalPoints</c> may change that.</summary>
    /// <param name="currencies">The text that each declared currency symbol prints.</param>
    public static Picture Parse(Token token, IReadOnlyDictionary<char, string> currencies)
    {
        var text = token.Text.ToUpperInvariant();
        var (symbol, sign) = currencies.FirstOrDefault(currency => text.Contains(currency.Key));
        if (sign is null)
        {
            return Parse(token, text);
        }

        // The first symbol makes room for the whole sign.
        var picture = Parse(token, text.Replace(symbol, sign == "$" ? '$' : '£'));
        return picture with { Positions = picture.Positions + sign.Length - 1 };
    }

    private static Picture Parse(Token token, string text)
    {
        var matches = Symbol().Matches(text);
        var symbols = matches.Select(RunOf).ToList();
        var isAllSymbols = matches.Sum(match => match.Length) == text.Length;
        var hasGoodCounts = symbols.TrueForAll(run => run.Count > 0) && symbols.Sum(run => run.Count) <= MaxPositions;
        if (!isAllSymbols || !hasGoodCounts)
        {
            throw token.Error(
                $"{token} is not a picture that can be read. "
                    + "Expected one such as X(10), S9(7)V99 or ZZ,ZZ9.99-, with its counts written as numbers. "
                    + "A currency sign other than $, £, € and ¥ needs the program's CURRENCY SIGN clause."
            );
        }

        var positions = (int)symbols.Sum(symbol => symbol.Positions);
        var implied = (int)symbols.Where(symbol => symbol.Letter == "P").Sum(symbol => symbol.Count);
        var letters = symbols.Select(symbol => symbol.Letter).ToHashSet();
        var kind = KindOf(letters, text);
        if (positions == 0 || (kind == PictureKind.Number && positions + implied > MaxDigits))
        {
            throw token.Error($"A number needs 1 to {MaxDigits} digits, and {token} has {positions + implied}.");
        }

        var isNumberLike =
            positions + implied <= MaxEditedPositions && !letters.Overlaps(["X", "A", "N", "G", "/", "E"]);
        var written = isNumberLike ? string.Concat(symbols.Select(symbol => symbol.WrittenOut)) : "";
        return new Picture(kind, positions, ScaleOf(written, kind), letters.Contains("S"))
        {
            StarsOutZero = letters.Contains("*") && !letters.Contains("9"),
            Marks = PictureMarks.Of(written),
            HasInsertedText = InsertsText(letters, text),
        };
    }

    private static SymbolRun RunOf(Match match) =>
        new(match.Groups[1].Value, match.Groups[2].Success ? long.Parse(match.Groups[2].Value) : 1);

    /// <param name="written">The picture with its counts written out.</param>
    private static int ScaleOf(string written, PictureKind kind)
    {
        var places = string.Concat(written.Where(IsDigitOrPoint));
        if (places.StartsWith('P'))
        {
            return places.Length;
        }

        if (places.Contains('P') && !places.StartsWith('V'))
        {
            return -places.AsSpan().Count('P');
        }

        var point = places.AsSpan().IndexOfAny('V', '.');
        return point < 0 ? 0 : places.Length - point - 1;

        // A sign or a currency stands for digits only where it is repeated.
        bool IsDigitOrPoint(char symbol) =>
            symbol switch
            {
                '9' or 'Z' or '*' or 'V' or 'P' => true,
                '+' or '-' or '$' => written.AsSpan().Count(symbol) > 1,
                '.' => kind == PictureKind.Number,
                _ => false,
            };
    }

    /// <summary>
    /// Dates and codes with inserted characters, and forms that the digits conversion would misread, stay text.
    /// </summary>
    private static PictureKind KindOf(HashSet<string> letters, string text) =>
        letters switch
        {
            _ when letters.Contains("N") => PictureKind.National,
            _ when letters.Contains("G") => PictureKind.DoubleByte,
            _ when letters.IsSubsetOf(["9", "S", "V", "P"]) || letters.SetEquals(["S", "9", "."]) => PictureKind.Number,
            _ when InsertsText(letters, text) || MisplacedMark().IsMatch(text) => PictureKind.Text,
            _ => PictureKind.EditedNumber,
        };

    private static bool InsertsText(HashSet<string> letters, string text) =>
        letters.Overlaps(["X", "A", "/", "0", "E", "£", "€", "¥"]) || InsertedAmongDigits().IsMatch(text);

    [GeneratedRegex(@"(CR|DB|[XANG9SVPZB0E/,.+*$£€¥-])(?:\(([0-9]{1,9})\))?")]
    private static partial Regex Symbol();

    [GeneratedRegex(@"[9Z](\([0-9]+\))?([B-]+[9Z]|B*\$)")]
    private static partial Regex InsertedAmongDigits();

    [GeneratedRegex(@"\..*[.,]|,99?$")]
    private static partial Regex MisplacedMark();

    /// <summary>A symbol with its count, such as <c>9(4)</c>.</summary>
    private sealed record SymbolRun(string Letter, long Count)
    {
        public long Positions => Letter is "S" or "V" or "P" ? 0 : Count * Letter.Length;

        public string WrittenOut => string.Concat(Enumerable.Repeat(Letter, (int)Count));
    }
}

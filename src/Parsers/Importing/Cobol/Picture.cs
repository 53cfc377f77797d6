using System.Text.RegularExpressions;
using Ingest.Parsers.Importing.Syntax;

namespace Ingest.Parsers.Importing.Cobol;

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
/// <param name="Scale">The digits to the right of the implied point; negative if zeros are implied after the digits.</param>
internal sealed partial record Picture(PictureKind Kind, int Positions, int Scale, bool IsSigned)
{
    private const int MaxPositions = 1 << 28;

    /// <summary>The most digits that any COBOL compiler takes.</summary>
    private const int MaxDigits = 38;

    /// <summary>It shows zero as nothing but asterisks and a point, as <c>***.**</c> does.</summary>
    public bool StarsOutZero { get; init; }

    /// <summary>The value of <c>-scale</c>; null if the digits are the number.</summary>
    public string? Factor => Scale switch
    {
        0 => null,
        > 0 => $"0.{new string('0', Scale - 1)}1",
        _ => $"1{new string('0', -Scale)}",
    };

    public static Picture Parse(Token token, bool pointIsComma)
    {
        var text = token.Text.ToUpperInvariant();
        var symbols = Symbol().Matches(text)
            .Select(match => (Letter: match.Groups[1].Value, Count: match.Groups[2].Success ? long.Parse(match.Groups[2].Value) : 1, match.Length)).ToList();
        if (symbols.Sum(symbol => symbol.Length) != text.Length || symbols.Exists(symbol => symbol.Count == 0) || symbols.Sum(symbol => symbol.Count) > MaxPositions)
        {
            throw token.Error($"{token} is not a picture that can be read. Expected one such as X(10), S9(7)V99 or ZZ,ZZ9.99-, with its counts written as numbers.");
        }

        var positions = (int)symbols.Where(symbol => symbol.Letter is not ("S" or "V" or "P")).Sum(symbol => symbol.Count * symbol.Letter.Length);
        var implied = (int)symbols.Where(symbol => symbol.Letter == "P").Sum(symbol => symbol.Count);
        var letters = symbols.Select(symbol => symbol.Letter).ToHashSet();
        var kind = KindOf(letters, text, pointIsComma);
        if (positions == 0 || (kind == PictureKind.Number && positions + implied > MaxDigits))
        {
            throw token.Error($"A number needs 1 to {MaxDigits} digits, and {token} has {positions + implied}.");
        }

        var digits = symbols.FindAll(symbol => symbol.Letter is "9" or "Z" or "*" or "V" or "P" || (symbol.Letter == "." && kind == PictureKind.Number));
        var scale = digits is [{ Letter: "P" }, ..] ? digits.Sum(symbol => symbol.Count)
            : implied > 0 && digits[0].Letter != "V" ? -implied
            : digits.SkipWhile(symbol => symbol.Letter is not ("V" or ".")).Skip(1).Sum(symbol => symbol.Count);
        return new Picture(kind, positions, (int)scale, letters.Contains("S")) { StarsOutZero = letters.Contains("*") && !letters.Contains("9") };
    }

    /// <summary>Dates and codes with inserted characters, and forms that the digits conversion would misread, stay text.</summary>
    private static PictureKind KindOf(HashSet<string> letters, string text, bool pointIsComma) =>
        letters.Contains("N") ? PictureKind.National
        : letters.Contains("G") ? PictureKind.DoubleByte
        : letters.IsSubsetOf(["9", "S", "V", "P"]) || letters.SetEquals(["S", "9", "."]) ? PictureKind.Number
        : letters.Overlaps(["X", "A", "/", "0", "E", "£", "€"]) || InsertedBetweenDigits().IsMatch(text) || (pointIsComma && letters.Overlaps([",", "."])) ? PictureKind.Text
        : PictureKind.EditedNumber;

    [GeneratedRegex(@"(CR|DB|[XANG9SVPZB0E/,.+*$£€-])(?:\(([0-9]{1,9})\))?")]
    private static partial Regex Symbol();

    [GeneratedRegex(@"[9Z](\([0-9]+\))?[B-]+[9Z]|\..*[.,]|,99?$")]
    private static partial Regex InsertedBetweenDigits();
}

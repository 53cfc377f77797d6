using System.Text.RegularExpressions;

namespace Ingest.Formats.Importing.Cobol.Items;

/// <summary>Which decimal points the commas and periods of a picture make sense under.</summary>
/// <param name="IsAmount">It has a sign, a currency, blanks for zeros, or cents after a comma.</param>
internal sealed partial record PictureMarks(bool FitsPeriod, bool FitsComma, bool IsAmount)
{
    /// <param name="symbols">The picture, with its counts written out.</param>
    /// <returns>Null if it has neither mark.</returns>
    public static PictureMarks? Of(string symbols)
    {
        if (!symbols.AsSpan().ContainsAny(',', '.'))
        {
            return null;
        }

        var places = Floating().Replace(Trailer().Replace(symbols, ""), "Z");
        var swapped = string.Concat(places.Select(SwapMark));

        // Other pictures of nothing but nines, such as 99.99, could just as well be a time or a code.
        var isAmount = symbols.AsSpan().ContainsAnyExcept("9.,V") || symbols.EndsWith("9,99", StringComparison.Ordinal);
        return new PictureMarks(Fits(places), Fits(swapped), isAmount);
    }

    private static char SwapMark(char symbol) =>
        symbol switch
        {
            ',' => '.',
            '.' => ',',
            _ => symbol,
        };

    /// <summary>COBOL lets Z follow the point only if no 9 does.</summary>
    private static bool Fits(string places) => Amount().IsMatch(places) && !NineAfterBlankDecimal().IsMatch(places);

    [GeneratedRegex(@"(?<=[9Z*])B*[$£€¥]?B*(CR|DB|[+-])?B*[$£€¥]?$|CR$|DB$|B")]
    private static partial Regex Trailer();

    [GeneratedRegex(@"[*+$£€¥-]")]
    private static partial Regex Floating();

    [GeneratedRegex(@"^[9Z]*((,[9Z]{2,3})*,[9Z]{3})?([.V][9Z]*)?P*$")]
    private static partial Regex Amount();

    [GeneratedRegex(@"\.Z+9")]
    private static partial Regex NineAfterBlankDecimal();
}

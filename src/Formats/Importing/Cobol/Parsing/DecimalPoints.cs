using System.Text.RegularExpressions;
using Ingest.Formats.Importing.Cobol.Items;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.Cobol.Parsing;

/// <summary>
/// Settles whether <c>ZZ9,999</c> has thousands or decimals. DECIMAL-POINT IS COMMA stands in a program, so a copybook
/// shows it only by its other pictures and its values.
/// </summary>
internal sealed partial class DecimalPoints
{
    private readonly bool? _isAskedComma;
    private readonly bool _isDeclaredComma;
    private readonly Token? _signOfComma;
    private readonly bool _hasSignOfPeriod;

    /// <param name="isAskedComma">The value of <c>--decimal-point</c>, which overrides the source.</param>
    public DecimalPoints(List<Token> tokens, IEnumerable<DataItem> items, bool? isAskedComma)
    {
        _isAskedComma = isAskedComma;
        _isDeclaredComma = tokens.Exists(token =>
            token.Text.Equals("DECIMAL-POINT", StringComparison.OrdinalIgnoreCase)
        );

        var telling = items.Where(item => item.Picture is { Marks.IsAmount: true }).ToList();
        var values = tokens
            .Zip(tokens.Skip(1))
            .Where(pair => IsBeforeValue(pair.First))
            .Select(pair => pair.Second)
            .ToList();
        _signOfComma = telling.Find(item => item.Picture!.Marks is { FitsComma: true, FitsPeriod: false })?.Start
            ?? values.Find(value => CommaLiteral().IsMatch(value.Text));
        _hasSignOfPeriod =
            telling.Exists(item => item.Picture!.Marks is { FitsComma: false, FitsPeriod: true })
            || values.Exists(value => PeriodLiteral().IsMatch(value.Text));
    }

    /// <summary>
    /// Changes the record's pictures that are to be read with a comma, and warns of what was guessed.
    /// </summary>
    public Diagnostic? Settle(DataItem record)
    {
        Diagnostic? warning = null;
        var marked = record.Subtree.Where(item => item.Picture is { Marks: not null, Kind: not PictureKind.Number });
        foreach (var item in marked)
        {
            var picture = item.Picture!;
            if (picture.Kind == PictureKind.EditedNumber && item.Name is not null)
            {
                warning ??= Doubt(item);
            }

            item.Picture = Settled(picture);
        }

        return warning;
    }

    private Picture Settled(Picture picture)
    {
        var marks = picture.Marks!;
        if (_isAskedComma == true && marks.FitsComma && !picture.HasInsertedText)
        {
            return picture with { Kind = PictureKind.EditedNumber, HasDecimalComma = true };
        }

        var isComma = _isAskedComma ?? (_isDeclaredComma || (_signOfComma is not null && marks.FitsComma));
        var staysText = isComma || marks is { FitsComma: true, FitsPeriod: false };
        return staysText ? picture with { Kind = PictureKind.Text } : picture;
    }

    private Diagnostic? Doubt(DataItem item)
    {
        var marks = item.Picture!.Marks!;
        if (_isAskedComma is not null || _isDeclaredComma || !marks.FitsComma)
        {
            return null;
        }

        if (_signOfComma is not null || !marks.FitsPeriod)
        {
            var evidence = _signOfComma ?? item.Start;
            return item.Start.Warning(
                $"Going by {evidence}, the decimal point is a comma, "
                    + $"so '{item}' and its like are kept as text. "
                    + "To store numbers, add --decimal-point comma, or --decimal-point period if it is not."
            );
        }

        return _hasSignOfPeriod
            ? null
            : item.Start.Warning(
                $"'{item}' is read with a decimal period. "
                    + "Under DECIMAL-POINT IS COMMA it would be wrong by a factor of "
                    + "1000. Say which with --decimal-point period or --decimal-point comma."
            );
    }

    private static bool IsBeforeValue(Token token) =>
        token.Text.ToUpperInvariant() is "VALUE" or "IS" or "THRU" or "THROUGH";

    [GeneratedRegex("^[+-]?[0-9]*,[0-9]+$")]
    private static partial Regex CommaLiteral();

    [GeneratedRegex(@"^[+-]?[0-9]*\.[0-9]+$")]
    private static partial Regex PeriodLiteral();
}

using System.Text.RegularExpressions;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.StoredTables;

namespace Ingest.Sinks.Fitting;

/// <summary>How a layout's values get into an existing column with none of them changed.</summary>
/// <param name="WidenTo">The type that the column must be given first.</param>
/// <param name="SendAs">The column's wider type, in whose wire form the cells must be sent.</param>
internal sealed partial record TypeFit(ColumnType? WidenTo = null, ColumnType? SendAs = null)
{
    private static readonly TypeFit AsItIs = new();

    /// <summary>Each type holds every value of those before it.</summary>
    private static readonly ColumnType[][] Ladders =
    [
        [ColumnType.SmallInt, ColumnType.Integer, ColumnType.BigInt, ColumnType.Numeric20, ColumnType.Numeric],
        [ColumnType.Real, ColumnType.Double],
    ];

    /// <returns>Null if there is no such way.</returns>
    public static TypeFit? Find(ColumnType wanted, StoredColumn column)
    {
        // These take text's wire form, and refuse a value that they cannot hold.
        var takesText = wanted == ColumnType.Text && (column.IsEnum || TextLike().IsMatch(column.Type));
        if (column.Type == wanted.Sql || takesText)
        {
            return AsItIs;
        }

        var fit = wanted.Item is null ? FindScalar(wanted, column.Type) : FindArray(wanted.Item, column.Type);
        var wouldWidenDomain = column.IsDomain && fit?.WidenTo is not null;
        return wouldWidenDomain ? null : fit;
    }

    private static TypeFit? FindArray(ColumnType wantedItem, string stored)
    {
        if (!stored.EndsWith("[]") || FindScalar(wantedItem, stored[..^2]) is not { } item)
        {
            return null;
        }

        return new TypeFit(item.WidenTo?.ToArray(), item.SendAs?.ToArray());
    }

    private static TypeFit? FindScalar(ColumnType wanted, string stored)
    {
        if (Array.Find(Ladders, ladder => ladder.Contains(wanted)) is not { } ladder)
        {
            return null;
        }

        if (Array.Find(ladder, type => type.Sql == stored) is { } rung)
        {
            return Array.IndexOf(ladder, rung) < Array.IndexOf(ladder, wanted)
                ? new TypeFit(WidenTo: wanted)
                : SendingAs(rung, wanted);
        }

        if (!ladder.Contains(ColumnType.Numeric) || BoundedNumeric().Match(stored) is not { Success: true } bounds)
        {
            return null;
        }

        // A user's numeric(p,s) rounds without a word, so it will do only for whole numbers that it has the digits for.
        var wholeDigits = int.Parse(bounds.Groups[1].Value) - int.Parse(bounds.Groups[2].Value);
        int[] digitsByRung = [5, 10, 19, 20, int.MaxValue];
        return wholeDigits >= digitsByRung[Array.IndexOf(ladder, wanted)]
            ? SendingAs(ColumnType.Numeric, wanted)
            : new TypeFit(WidenTo: ColumnType.Numeric);
    }

    private static TypeFit SendingAs(ColumnType stored, ColumnType wanted) =>
        stored.Oid == wanted.Oid ? AsItIs : new TypeFit(SendAs: stored);

    [GeneratedRegex(@"^character varying(\(\d+\))?$")]
    private static partial Regex TextLike();

    [GeneratedRegex(@"^numeric\((\d+),(\d+)\)$")]
    private static partial Regex BoundedNumeric();
}

using Ingest.Parsers.Text;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Schema;

namespace Ingest.Sinks.Fitting;

/// <summary>
/// Decides which column of an existing table each field fills. A field keeps its column, and a newcomer that wants the
/// name takes its spare.
/// </summary>
internal static class ColumnNaming
{
    /// <param name="pathsByColumn">The field that has been filling each column.</param>
    /// <param name="reserved">Columns that hold the user's own values.</param>
    /// <returns>A name for each of the table's columns, in their order.</returns>
    public static string[] Choose(
        Table table,
        IReadOnlyDictionary<string, string> pathsByColumn,
        IEnumerable<string> reserved
    )
    {
        var usualNames = table.Columns.Select(column => column.Name).ToHashSet();
        var columnsByPath = pathsByColumn.ToLookup(pair => pair.Value, pair => pair.Key);
        var taken = reserved.ToHashSet();
        var names = new string?[table.Columns.Count];

        // A field lets go of its column only when the layout renames it, as opposed to a collision that came or went.
        foreach (var (index, column) in table.Columns.Index())
        {
            names[index] = columnsByPath[column.Path]
                .OrderBy(name => name != column.Name)
                .Where(name => IsOwn(name, column) || usualNames.Contains(name))
                .FirstOrDefault(taken.Add);
        }

        foreach (var (index, column) in table.Columns.Index())
        {
            if (names[index] is null && !taken.Contains(column.Name))
            {
                names[index] = column.Name;
                taken.Add(column.Name);
            }
        }

        taken.UnionWith(pathsByColumn.Keys);
        return [.. table.Columns.Select((column, index) => names[index] ?? Spares(column).First(taken.Add))];
    }

    private static bool IsOwn(string name, Column column) =>
        Spares(column).Prepend(column.Name).Any(own => Accents.AreAlike(name, own));

    /// <summary>The spare name, and then that name with <c>_2</c> to <c>_99</c>.</summary>
    private static IEnumerable<string> Spares(Column column)
    {
        var stem = column.SpareName[..Math.Min(column.SpareName.Length, TableOptions.MaxNameBytes - "_99".Length)];
        return Enumerable.Range(2, 98).Select(number => $"{stem}_{number}").Prepend(column.SpareName);
    }
}

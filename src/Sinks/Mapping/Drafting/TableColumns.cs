using Ingest.Parsers.Text;

namespace Ingest.Sinks.Mapping.Drafting;

/// <summary>Names the columns of one table.</summary>
internal static class TableColumns
{
    private const int MaxSpareLongNameLength = 31;

    /// <summary>In the order of a row: keys, carried columns, the layout's, and those that the source adds.</summary>
    public static Column[] Of(TableSpot spot, RowDraft draft, MappingOptions options)
    {
        var shape = spot.IsOuter ? options.OuterKeys : options.Keys;
        Column[] keys = [.. shape.Columns, .. IndexesOf(spot)];
        var trailing = spot.Kind == TableKind.Child ? [] : options.MessageColumns;
        var reserved = keys.Concat(trailing).Select(column => column.Name).Append(Table.PositionColumn);
        var carried = spot.Carried ?? [];
        var carriedNames = carried.Select(column => column.Name).ToHashSet();
        var names = new SqlNames(reserved.Concat(carriedNames));
        var own = Name(draft.Columns, names, carriedNames);
        Column[] error = draft.Payloads.Count > 0 ? [PayloadError(names)] : [];
        return [.. keys, .. carried, .. own, .. error, .. trailing];
    }

    private static Column PayloadError(SqlNames names)
    {
        const string Name = Table.PayloadErrorColumn;
        const string Path = Table.PayloadErrorPath;
        const string Comment = "Why the payload did not decode; NULL if it did, or was not asked for.";
        return new Column(names.Take(Name, Path), ColumnType.Text, Path, SqlNames.Spare(Name, Path), Comment: Comment);
    }

    private static IEnumerable<Column> IndexesOf(TableSpot spot)
    {
        var names = new SqlNames(reserved: []);
        foreach (var (level, index) in spot.Indexes.Index())
        {
            var isOwn = spot.IsRepeated && level == spot.Indexes.Count - 1;
            var name = names.Take(isOwn ? "_index" : $"_{index.Name}_index", index.Path);
            yield return KeyShape.Key(name, ColumnType.Integer);
        }
    }

    private static Column[] Name(List<ColumnDraft> drafts, SqlNames names, HashSet<string> carriedNames)
    {
        var columns = new Column[drafts.Count];

        // Common fields choose first, so that they have one name in the tables of all cases.
        foreach (var (index, draft) in drafts.Index().OrderBy(entry => entry.Item.Label.LongName is not null))
        {
            var label = draft.Label;
            var usual = SqlNames.ForColumn(Accents.Compose(label.Name));
            if (carriedNames.Contains(usual))
            {
                usual = $"payload_{usual}";
            }

            var wanted = names.IsFree(usual) ? usual : label.LongName ?? usual;
            var name = names.Take(wanted, label.Path);
            columns[index] = new Column(name, draft.Type, label.Path, SpareName(label, usual), Comment: draft.Comment);
        }

        return columns;
    }

    private static string SpareName(Label label, string usual) =>
        label.LongName is { Length: <= MaxSpareLongNameLength } longName && longName != label.Name
            ? longName
            : SqlNames.Spare(usual, label.Path);
}

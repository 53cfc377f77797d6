using Ingest.Parsers.Text;

namespace Ingest.Sinks.Mapping.Drafting;

/// <summary>Names the columns of one table.</summary>
internal static class TableColumns
{
    private const int MaxSpareLongNameLength = 31;

    /// <summary>In the order of a row: the keys, the layout's columns, and those that the source adds.</summary>
    public static Column[] Of(TableSpot spot, List<ColumnDraft> drafts, MappingOptions options)
    {
        Column[] keys = [.. options.Keys.Columns, .. IndexesOf(spot)];
        var trailing = spot.Kind == TableKind.Child ? [] : options.MessageColumns;
        var reserved = keys.Concat(trailing).Select(column => column.Name).Append(Table.PositionColumn);
        return [.. keys, .. Name(drafts, new SqlNames(reserved)), .. trailing];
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

    private static Column[] Name(List<ColumnDraft> drafts, SqlNames names)
    {
        var columns = new Column[drafts.Count];

        // Common fields choose first, so that they have one name in the tables of all cases.
        foreach (var (index, draft) in drafts.Index().OrderBy(entry => entry.Item.Label.LongName is not null))
        {
            var label = draft.Label;
            var usual = SqlNames.ForColumn(Accents.Compose(label.Name));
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

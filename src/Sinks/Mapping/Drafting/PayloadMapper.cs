using Ingest.Parsers.Analysis;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;

namespace Ingest.Sinks.Mapping.Drafting;

/// <summary>
/// Gives each inner layout its tables, and joins them to the rows that hold its payloads. It runs once the outer tables
/// have their names, so a payload changes none of those.
/// </summary>
internal sealed class PayloadMapper(Layout layout, MappingParts parts, IReadOnlyList<PayloadSite> sites)
{
    /// <exception cref="UsageException">No row holds the payloads that a request means.</exception>
    /// <exception cref="DiagnosticException">The key <c>-payload</c> names a column that cannot be carried.</exception>
    public void Map()
    {
        foreach (var request in layout.Payloads.DistinctBy(request => request.Layout))
        {
            var uses = sites.SelectMany(site => UsesOf(site, request.Layout)).ToList();
            if (uses.Count == 0)
            {
                throw new UsageException(
                    $"{request.Written}: no record's row holds such a payload. A field with '-payload' must lie in "
                        + "a record, and not within a jsonb column or a repeat that has no table."
                );
            }

            Map(request.Layout, uses);
        }
    }

    private static IEnumerable<OuterColumn> CarriedBy(PayloadSite site)
    {
        var nearest = site.Columns.DistinctBy(outer => outer.Column.Name).ToList();
        return site.Bytes.Steps[^1].Payload!.Columns is { } names
            ? names.SelectMany(name => nearest.Where(outer => outer.Column.Name == name))
            : nearest.Where(outer => outer.Column.Type == ColumnType.Timestamp);
    }

    /// <summary>The columns that any of the uses carries. Rows from the others have NULL there.</summary>
    private static List<Column> UniteCarried(List<Use> uses)
    {
        var carried = new List<Column>();
        foreach (var use in uses)
        {
            foreach (var (column, _) in CarriedBy(use.Site))
            {
                var earlier = carried.Find(other => other.Name == column.Name);
                if (earlier is null)
                {
                    carried.Add(column with { Path = $"_outer.{column.Name}" });
                }
                else if (earlier.Type != column.Type)
                {
                    throw new DiagnosticException(
                        use.Link.Bytes.Range,
                        $"this payload carries the column '{column.Name}' as {column.Type}, and another as "
                            + $"{earlier.Type}. Give the two fields one type, or names that differ."
                    );
                }
            }
        }

        return carried;
    }

    /// <summary>A field may lie in several tables, and it is enough that one of them has the column.</summary>
    private static void RequireNamedColumns(List<Use> uses)
    {
        foreach (var ofField in uses.GroupBy(use => use.Link.Bytes))
        {
            var known = ofField.SelectMany(use => use.Site.Columns).Select(outer => outer.Column.Name).ToList();
            if (ofField.Key.Payload!.Columns?.FirstOrDefault(name => !known.Contains(name)) is { } unknown)
            {
                throw new DiagnosticException(
                    ofField.Key.Range,
                    $"'-payload' names the column '{unknown}', which neither this field's row nor one above it has."
                        + Suggestions.OrList(unknown, known)
                );
            }
        }
    }

    /// <summary>A replay replaces the rows of unlisted tags and their descendants, so it must find these too.</summary>
    private static Table ChooseParent(List<Use> uses)
    {
        var tables = uses.ConvertAll(use => use.Site.Row.Table);
        return tables.Find(IsReplayed) ?? tables[0];
    }

    private static bool IsReplayed(Table table) =>
        table.Parent is { } parent ? IsReplayed(parent) : table.Columns.Any(column => column.Name == Table.RawColumn);

    private static PayloadShape Join(Use use, PayloadFrame frame, LayoutTables tables)
    {
        var ownIndexes = use.Site.Spot.Indexes.Select(index => index.Name).ToList();
        var ownValues = CarriedBy(use.Site).ToDictionary(outer => outer.Column.Name, outer => outer.Value);
        return new PayloadShape(
            use.Site.Bytes,
            use.Link,
            tables,
            [.. frame.Indexes.Select(index => ownIndexes.IndexOf(index.Name))],
            [.. frame.Carried.Select(column => ownValues.GetValueOrDefault(column.Name))]
        );
    }

    private IEnumerable<Use> UsesOf(PayloadSite site, Layout inner) =>
        from link in layout.PayloadLinks
        where link.Bytes == site.Bytes.Steps[^1] && link.Layout == inner
        select new Use(site, link);

    private void Map(Layout inner, List<Use> uses)
    {
        RequireNamedColumns(uses);
        var indexes = uses.SelectMany(use => use.Site.Spot.Indexes).DistinctBy(index => index.Name);
        var frame = new PayloadFrame(ChooseParent(uses), [.. indexes], UniteCarried(uses));
        var records = RecordStream.Find(inner);
        var tables = TableMapper.MapPayload(records, parts, frame);

        parts.Stored.UnionWith(tables.Steps);
        foreach (var use in uses)
        {
            use.Site.Row.Payloads.Add(Join(use, frame, tables));
            parts.Stored.UnionWith([.. use.Site.Bytes.Steps, use.Link.Top]);
        }
    }

    private sealed record Use(PayloadSite Site, PayloadLink Link);
}

using Ingest.Parsers.Diagnostics;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Statements;
using Npgsql;

namespace Ingest.Sinks.Schema;

/// <summary>An index that <c>--index</c> asks for.</summary>
internal sealed record IndexRequest(Table Table, IReadOnlyList<Column> Columns)
{
    private const string ExistsQuery = """
        select exists (
            select from pg_index i
            where i.indrelid = $1::regclass and i.indisvalid and i.indpred is null
              and $2 = array(select attname::text
                             from generate_series(0, least(cardinality($2), i.indnkeyatts) - 1) place
                             left join pg_attribute on attrelid = i.indrelid and attnum = i.indkey[place]
                             order by place))
        """;

    /// <summary>It named no table, so it is for later tables with these columns too.</summary>
    public bool IsShared { get; init; }

    /// <summary>
    /// Reads each <c>[TABLE.]COLUMN[,COLUMN...]</c>. With no table, it means every table but the header that has the
    /// columns.
    /// </summary>
    public static List<IndexRequest> Parse(IEnumerable<string> texts, IReadOnlyList<Table> tables) =>
        [.. texts.Distinct().SelectMany(text => Parse(text, tables))];

    /// <summary>Whether an index, whoever made it, starts with these columns and covers every row.</summary>
    public static Task<bool> ExistsAsync(
        NpgsqlConnection connection,
        string quotedTable,
        string[] columns,
        CancellationToken cancellation
    ) => connection.ScalarAsync<bool>(ExistsQuery, [quotedTable, columns], cancellation);

    private static List<IndexRequest> Parse(string text, IReadOnlyList<Table> tables)
    {
        var parts = text.Split('.', 2, StringSplitOptions.TrimEntries);
        var namesTable = parts.Length == 2;
        var candidates = tables
            .Where(table => namesTable ? TypedName.Means(parts[0], table.Name) : table.Kind != TableKind.Header)
            .ToList();
        if (candidates.Count == 0)
        {
            var suggestion = Suggestions.DidYouMean(parts[0], tables.Select(table => table.Name));
            throw new UsageException($"--index {text}: the layout has no table '{parts[0]}'.{suggestion}");
        }

        var allNames = candidates.SelectMany(table => table.Columns).Select(column => column.Name).ToHashSet();
        var typedNames = parts[^1].Split(',', StringSplitOptions.TrimEntries);
        var names = Array.ConvertAll(typedNames, typed => TypedName.Resolve(typed, allNames));
        if (Array.Find(names, name => !allNames.Contains(name)) is { } unknown)
        {
            throw new UsageException(
                $"--index {text}: there is no column '{unknown}'.{Suggestions.DidYouMean(unknown, allNames)} "
                    + "'ingest schema' prints the columns."
            );
        }

        var requests = new List<IndexRequest>();
        foreach (var table in candidates)
        {
            List<Column> columns = [.. names.SelectMany(name => table.Columns.Where(column => column.Name == name))];
            if (columns.Count == names.Length)
            {
                requests.Add(new IndexRequest(table, columns) { IsShared = !namesTable });
            }
        }

        return requests.Count > 0
            ? requests
            : throw new UsageException(
                $"--index {text}: no one table has all these columns. Give --index once for each index."
            );
    }
}

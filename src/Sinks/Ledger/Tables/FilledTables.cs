using Ingest.Parsers.Diagnostics;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Schema;
using Ingest.Sinks.Statements;
using Ingest.Sinks.StoredTables;
using Npgsql;

namespace Ingest.Sinks.Ledger.Tables;

/// <summary>
/// Notices a table that was emptied, even one of several, and even under a worker. The ledger notes a source that each
/// table was seen to hold a row of, and every batch looks before it adds rows. All of it needs a transaction.
/// </summary>
internal sealed class FilledTables(NpgsqlConnection connection, string schema, CancellationToken cancellation)
{
    private const string NotesQuery = """
        select asked.place, c.relkind::text,
               array(select f.id
                     from ingest.filled_tables f
                     join ingest.source_entries s on s.id = f.source_id
                     where f.schema_name = $1 and f.table_name = asked.name)
        from unnest($2) with ordinality asked (name, place)
        left join (pg_class c join pg_namespace n on n.oid = c.relnamespace and n.nspname = $1)
            on c.relname = asked.name
        where c.oid is null or (has_schema_privilege(n.oid, 'usage') and has_table_privilege(c.oid, 'select'))
        """;

    private const string DropStale = """
        delete from ingest.filled_tables f
        where schema_name = $1 and not exists (select 1 from ingest.source_entries where id = f.source_id)
        """;

    /// <summary>The names of those tables that must not turn empty.</summary>
    public static IEnumerable<string> Watched(TableOptions options, IEnumerable<Table> tables) =>
        options.LosesRows ? [] : tables.Where(IsWatched).Select(table => table.Name);

    /// <summary>
    /// Whether any table of another pipeline's schema has been emptied, as far as this role may look.
    /// </summary>
    public static async Task<bool> HasEmptiedAsync(
        NpgsqlConnection connection,
        string schema,
        CancellationToken cancellation
    )
    {
        await using var transaction = await connection.BeginTransactionAsync(cancellation);
        var names = await connection.QueryAsync(
            "select distinct table_name from ingest.filled_tables where schema_name = $1",
            [schema],
            row => row.GetString(0),
            cancellation
        );
        var tables = new FilledTables(connection, schema, cancellation);
        return (await tables.FindEmptiedAsync(await tables.LookAsync(names))).Count > 0;
    }

    /// <summary>Notes the tables that have rows.</summary>
    /// <returns>Those that have never had any, to be checked again once rows are written.</returns>
    /// <exception cref="UsageException">A table has been emptied.</exception>
    public async Task<List<string>> CheckAsync(IEnumerable<string> names)
    {
        var tables = await LookAsync([.. names]);
        if (await FindEmptiedAsync(tables) is [_, ..] emptied)
        {
            throw MissingRows.Explain(schema, emptied.ConvertAll(table => table.Name), Describe(emptied));
        }

        foreach (var table in tables.Where(table => table is { PartWithRows: not null, NoteIds: [] }))
        {
            await connection.ExecuteAsync(
                $"""
                insert into ingest.filled_tables (schema_name, table_name, source_id)
                select $1, $2, id
                from ingest.source_entries
                where id = (select _source_id from {table.PartWithRows} limit 1)
                """,
                [schema, table.Name],
                cancellation
            );
        }

        return [.. tables.Where(table => table.PartWithRows is null).Select(table => table.Name)];
    }

    public Task DropStaleNotesAsync() => connection.ExecuteAsync(DropStale, [schema], cancellation);

    /// <summary>For a schema whose rows are removed on purpose.</summary>
    public Task DropAllNotesAsync() =>
        connection.ExecuteAsync("delete from ingest.filled_tables where schema_name = $1", [schema], cancellation);

    /// <summary>Call it in the transaction that removes rows of these sources from these tables.</summary>
    public Task DropNotesAsync(long[] sourceIds, IEnumerable<Table> tables) =>
        connection.ExecuteAsync(
            "delete from ingest.filled_tables where source_id = any($1) and table_name = any($2)",
            [sourceIds, tables.Select(table => table.Name).ToArray()],
            cancellation
        );

    /// <summary>The tables that only a user empties. A replay takes the rows of unlisted tags out of theirs.</summary>
    private static bool IsWatched(Table table) =>
        table.Parent is { } parent ? IsWatched(parent) : table.Columns.All(column => column.Name != Table.RawColumn);

    private static string Describe(List<Sighting> emptied) =>
        emptied.TrueForAll(table => table.Kind is null) ? "dropped" : "emptied";

    /// <summary>
    /// A note counts only if it was there both before and after the look, as its source may be forgotten between.
    /// </summary>
    private async Task<List<Sighting>> FindEmptiedAsync(List<Sighting> tables)
    {
        var suspects = tables.FindAll(table => table is { PartWithRows: null, NoteIds: [_, ..] });
        var lookedAgain = await ReadNotesAsync(suspects.ConvertAll(table => table.Name));
        var notesAfter = lookedAgain.SelectMany(table => table.NoteIds);
        return suspects.FindAll(table => table.NoteIds.Intersect(notesAfter).Any());
    }

    private async Task<List<Sighting>> LookAsync(List<string> names)
    {
        var tables = await ReadNotesAsync(names);
        var plain = tables.FindAll(table => table.Kind is not (null or "p"));
        if (plain.Count > 0)
        {
            var tests = plain.Select(table => $"exists (select 1 from {Sql.Name(schema, table.Name)})");
            var query = $"select array[{string.Join(", ", tests)}]";
            var found = await connection.ScalarAsync<bool[]>(query, [], cancellation);
            foreach (var (table, hasRows) in plain.Zip(found!))
            {
                table.PartWithRows = hasRows ? Sql.Name(schema, table.Name) : null;
            }
        }

        foreach (var table in tables.Where(table => table.Kind == "p"))
        {
            var name = Sql.Name(schema, table.Name);
            table.PartWithRows = await TableParts.FindOneAsync(connection, name, "true", [], cancellation);
        }

        return tables;
    }

    private async Task<List<Sighting>> ReadNotesAsync(List<string> names)
    {
        return names.Count == 0
            ? []
            : await connection.QueryAsync(NotesQuery, [schema, names.ToArray()], Read, cancellation);

        Sighting Read(NpgsqlDataReader row) =>
            new(names[(int)row.GetInt64(0) - 1], row.GetOrDefault<string>(1), row.GetFieldValue<Guid[]>(2));
    }

    /// <param name="Kind">As <c>pg_class.relkind</c>; null if there is no such table.</param>
    private sealed record Sighting(string Name, string? Kind, Guid[] NoteIds)
    {
        /// <summary>The table or a partition of it, quoted; null if it is empty.</summary>
        public string? PartWithRows { get; set; }
    }
}

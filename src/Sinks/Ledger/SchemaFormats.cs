using Ingest.Sinks.Statements;
using Npgsql;

namespace Ingest.Sinks.Ledger;

/// <summary>Which recognised format each schema holds, by the name of its built-in layout.</summary>
internal static class SchemaFormats
{
    /// <summary>The update changes nothing, and makes the statement return a row that was already there.</summary>
    private const string Claim = """
        insert into ingest.schema_formats as held values ($1, $2)
        on conflict (schema_name) do update set layout_name = held.layout_name
        returning layout_name
        """;

    private const string Release = """
        delete from ingest.schema_formats
        where schema_name = $1 and not exists (select from ingest.data_tables where schema_name = $1)
        """;

    public static Task<string?> FindAsync(NpgsqlConnection connection, string schema, CancellationToken cancellation) =>
        connection.ScalarAsync<string>(
            "select layout_name from ingest.schema_formats where schema_name = $1",
            [schema],
            cancellation
        );

    /// <summary>The tables that any layout has made in a schema.</summary>
    public static Task<List<string>> ListTablesAsync(
        NpgsqlConnection connection,
        string schema,
        CancellationToken cancellation
    ) =>
        connection.QueryAsync(
            "select table_name from ingest.data_tables where schema_name = $1",
            [schema],
            row => row.GetString(0),
            cancellation
        );

    /// <summary>Each schema that holds a recognised format, in order, with its layout.</summary>
    public static Task<List<(string Schema, string Layout)>> ListAsync(
        NpgsqlConnection connection,
        CancellationToken cancellation
    ) =>
        connection.QueryAsync(
            "select schema_name, layout_name from ingest.schema_formats order by 1",
            [],
            row => (row.GetString(0), row.GetString(1)),
            cancellation
        );

    /// <returns>The layout that the schema holds now, which is another if that came first.</returns>
    public static async Task<string> ClaimAsync(
        NpgsqlConnection connection,
        string schema,
        string layout,
        CancellationToken cancellation
    ) => (await connection.ScalarAsync<string>(Claim, [schema, layout], cancellation))!;

    /// <summary>Frees a schema for any format, if none of its tables is left.</summary>
    public static Task ReleaseAsync(NpgsqlConnection connection, string schema, CancellationToken cancellation) =>
        connection.ExecuteAsync(Release, [schema], cancellation);
}

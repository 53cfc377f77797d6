using Npgsql;

namespace Ingest.Sinks.Statements;

/// <summary>
/// Quoting, and one-line ways to run a statement. Arguments fill <c>$1</c>, <c>$2</c> and so on.
/// Their text is made to fit the database: see <see cref="ServerText"/>.
/// There is no timeout, as these statements may read or rewrite whole tables.
/// </summary>
internal static class Sql
{
    public static string Name(string name) => $"\"{name.Replace("\"", "\"\"")}\"";

    public static string Name(string schema, string name) => $"{Name(schema)}.{Name(name)}";

    public static string Names(IEnumerable<string> names) => string.Join(", ", names.Select(name => Name(name)));

    /// <summary>A string constant that means the same whatever <c>standard_conforming_strings</c> is.</summary>
    public static string Literal(string text)
    {
        var quoted = $"'{text.Replace("\0", "").Replace("'", "''")}'";
        return text.Contains('\\') ? "E" + quoted.Replace(@"\", @"\\") : quoted;
    }

    /// <returns>The number of rows changed.</returns>
    public static async Task<int> ExecuteAsync(
        this NpgsqlConnection connection,
        string sql,
        object?[] arguments,
        CancellationToken cancellation
    )
    {
        await using var command = connection.CreateCommand(sql, arguments);
        await connection.FitAsync(command.Parameters, cancellation);
        return await command.ExecuteNonQueryAsync(cancellation);
    }

    /// <returns>The first value, or the default if it is NULL or there is no row.</returns>
    public static async Task<T?> ScalarAsync<T>(
        this NpgsqlConnection connection,
        string sql,
        object?[] arguments,
        CancellationToken cancellation
    ) => (await connection.QueryAsync(sql, arguments, row => row.GetOrDefault<T>(0), cancellation)).FirstOrDefault();

    public static async Task<List<T>> QueryAsync<T>(
        this NpgsqlConnection connection,
        string sql,
        object?[] arguments,
        Func<NpgsqlDataReader, T> readRow,
        CancellationToken cancellation
    )
    {
        await using var command = connection.CreateCommand(sql, arguments);
        await connection.FitAsync(command.Parameters, cancellation);
        await using var reader = await command.ExecuteReaderAsync(cancellation);
        var rows = new List<T>();
        while (await reader.ReadAsync(cancellation))
        {
            rows.Add(readRow(reader));
        }

        return rows;
    }

    public static T? GetOrDefault<T>(this NpgsqlDataReader row, int column) =>
        row.IsDBNull(column) ? default : row.GetFieldValue<T>(column);

    public static NpgsqlCommand CreateCommand(this NpgsqlConnection connection, string sql, object?[] arguments)
    {
        var command = new NpgsqlCommand(sql, connection) { CommandTimeout = 0 };
        foreach (var argument in arguments)
        {
            command.Parameters.Add(new NpgsqlParameter { Value = argument ?? DBNull.Value });
        }

        return command;
    }
}

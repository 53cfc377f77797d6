using System.Text;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Statements;
using Npgsql;

namespace Ingest.Sinks.UserSql;

/// <summary>
/// Runs one statement that a user typed. Values come as the server's text, so they print as they do in psql.
/// </summary>
internal static class UserQuery
{
    private const uint JsonOid = 114;

    /// <summary>Of date, time, timestamp and timestamptz.</summary>
    private static readonly uint[] TimeOids = [1082, 1083, 1114, 1184];

    private static readonly ColumnType[] NumberTypes =
    [
        ColumnType.SmallInt,
        ColumnType.Integer,
        ColumnType.BigInt,
        ColumnType.Numeric,
        ColumnType.Real,
        ColumnType.Double,
    ];

    /// <returns>The number of rows changed, if the statement is one that changes rows.</returns>
    public static async Task<long?> RunAsync(
        NpgsqlConnection connection,
        Statement statement,
        IResultWriter results,
        CancellationToken cancellation
    )
    {
        if (statement.Kind == StatementKind.Routine)
        {
            // Npgsql would cut a command at the semicolons in the body. It leaves the text of a batch alone.
            await using var batch = new NpgsqlBatch(connection) { Timeout = 0 };
            batch.BatchCommands.Add(new NpgsqlBatchCommand(statement.Text));
            await batch.ExecuteNonQueryAsync(cancellation);
            return null;
        }

        await using var command = connection.CreateCommand(statement.Text, []);
        command.AllResultTypesAreUnknown = true;
        await using var reader = await command.ExecuteReaderAsync(cancellation);
        try
        {
            do
            {
                await CopyResultAsync(reader, results, cancellation);
            } while (await reader.NextResultAsync(cancellation));
        }
        catch (Exception problem) when (problem is not NpgsqlException)
        {
            // Whoever read the results has gone. Closing the reader would first fetch all the rest.
            command.Cancel();
            await CloseAsync(reader);
            throw;
        }

        return reader.RecordsAffected < 0 ? null : reader.RecordsAffected;
    }

    /// <summary>The server's words, the place in the SQL that they are about, and advice.</summary>
    public static string Explain(PostgresException error, string sql)
    {
        var message = new StringBuilder($"{error.MessageText} (SQLSTATE {error.SqlState})");
        if (error.Position > 0)
        {
            var text = sql.Replace('\t', ' ');
            var linesBefore = string.Concat(text.EnumerateRunes().Take(error.Position - 1)).Split('\n');
            var line = text.Split('\n')[linesBefore.Length - 1].TrimEnd();
            var indent = new string(' ', linesBefore[^1].Length);
            message.Append($"\n  {line}\n  {indent}^");
        }

        string?[] lines = [message.ToString(), error.Detail, error.Hint ?? Advise(error, sql)];
        return string.Join('\n', lines.OfType<string>());
    }

    private static async Task CopyResultAsync(
        NpgsqlDataReader reader,
        IResultWriter results,
        CancellationToken cancellation
    )
    {
        if (reader.FieldCount == 0)
        {
            return;
        }

        int[] places = [.. Enumerable.Range(0, reader.FieldCount)];
        ResultColumn ColumnAt(int place) => new(reader.GetName(place), FormOf(reader.GetDataTypeOID(place)));
        results.Start(Array.ConvertAll(places, ColumnAt));
        while (await reader.ReadAsync(cancellation))
        {
            results.Add(Array.ConvertAll(places, reader.GetOrDefault<string>));
        }

        results.Finish();
    }

    private static async Task CloseAsync(NpgsqlDataReader reader)
    {
        try
        {
            await reader.CloseAsync();
        }
        catch (OperationCanceledException)
        {
            // The query was cancelled on purpose.
        }
    }

    private static ValueForm FormOf(uint oid) =>
        oid switch
        {
            _ when oid == ColumnType.Boolean.Oid => ValueForm.Boolean,
            _ when oid == ColumnType.Jsonb.Oid || oid == JsonOid => ValueForm.Json,
            _ when Array.Exists(NumberTypes, type => type.Oid == oid) => ValueForm.Number,
            _ when TimeOids.Contains(oid) => ValueForm.Time,
            _ => ValueForm.Text,
        };

    private static string? Advise(PostgresException error, string sql) =>
        error.SqlState switch
        {
            ['4', '2', ..] when error.MessageText.Contains('\u00a0') =>
                "The query has a no-break space, as text from web pages often does. Type a plain space there.",
            ['4', '2', ..] when error.MessageText.AsSpan().ContainsAny("‘’“”") =>
                "SQL takes straight quotes: ' around text and \" around names.",
            PostgresErrorCodes.SyntaxError when sql.TrimStart().StartsWith('\\') =>
                "Backslash commands belong to psql. 'ingest status' lists the tables, and says how to open psql.",
            PostgresErrorCodes.UndefinedTable =>
                "Name a table with its schema, as in SCHEMA.TABLE. 'ingest status' lists them.",
            _ => null,
        };
}

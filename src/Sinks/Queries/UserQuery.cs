using System.Text;
using Ingest.Parsers;
using Ingest.Parsers.Tables;
using Ingest.Sinks.Connections;
using Npgsql;

namespace Ingest.Sinks.Queries;

internal enum ValueForm
{
    Text,
    Number,
    Boolean,
    Json,
}

internal sealed record ResultColumn(string Name, ValueForm Form);

/// <summary>Takes the results of a user's statements as they arrive.</summary>
internal interface IResultWriter
{
    void Start(IReadOnlyList<ResultColumn> columns);

    /// <summary>Each value is the server's text for it, or null.</summary>
    void Add(string?[] values);

    void Finish();
}

/// <summary>Runs SQL that a user typed. Values come as the server's text, so every type prints, and prints as it does in psql.</summary>
internal static class UserQuery
{
    private const uint JsonOid = 114;

    /// <summary>Several statements run as one transaction.</summary>
    /// <returns>The number of rows changed, if any statement was one that changes rows.</returns>
    /// <exception cref="UsageException">The server finds fault with the SQL.</exception>
    public static async Task<int?> RunAsync(NpgsqlConnection connection, string sql, IResultWriter results, Action<string> notify, CancellationToken cancellation)
    {
        connection.Notice += (_, notice) => notify($"{notice.Notice.Severity}: {notice.Notice.MessageText}");
        try
        {
            await using var command = connection.CreateCommand(sql, []);
            command.AllResultTypesAreUnknown = true;
            await using var reader = await command.ExecuteReaderAsync(cancellation);
            try
            {
                do
                {
                    await CopyResultAsync(reader, results, cancellation);
                }
                while (await reader.NextResultAsync(cancellation));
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
        catch (PostgresException error) when (error.InvariantSeverity == "ERROR")
        {
            throw new UsageException(Explain(error, sql));
        }
        catch (NotSupportedException) when (sql.Contains("copy", StringComparison.OrdinalIgnoreCase))
        {
            throw new UsageException("COPY to or from the client does not work here. To export, give the query itself with --format csv.");
        }
    }

    private static async Task CopyResultAsync(NpgsqlDataReader reader, IResultWriter results, CancellationToken cancellation)
    {
        if (reader.FieldCount == 0)
        {
            return;
        }

        int[] places = [.. Enumerable.Range(0, reader.FieldCount)];
        results.Start(Array.ConvertAll(places, place => new ResultColumn(reader.GetName(place), FormOf(reader.GetDataTypeOID(place)))));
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
            // As asked.
        }
    }

    private static ValueForm FormOf(uint oid) =>
        oid == ColumnType.Boolean.Oid ? ValueForm.Boolean
        : oid == ColumnType.Jsonb.Oid || oid == JsonOid ? ValueForm.Json
        : Array.Exists([ColumnType.SmallInt, ColumnType.Integer, ColumnType.BigInt, ColumnType.Numeric, ColumnType.Real, ColumnType.Double], type => type.Oid == oid) ? ValueForm.Number
        : ValueForm.Text;

    private static string Explain(PostgresException error, string sql)
    {
        var message = new StringBuilder($"{error.MessageText} (SQLSTATE {error.SqlState})");

        // The position counts characters from the start of its statement, which is known only when there is just one.
        if (error.Position > 0 && !sql.TrimEnd().TrimEnd(';').Contains(';'))
        {
            var text = sql.TrimStart().Replace('\t', ' ');
            var linesBefore = string.Concat(text.EnumerateRunes().Take(error.Position - 1)).Split('\n');
            message.Append($"\n  {text.Split('\n')[linesBefore.Length - 1].TrimEnd()}\n  {new string(' ', linesBefore[^1].Length)}^");
        }

        return message.AppendJoin("", ((string?[])[error.Detail, error.Hint ?? Advise(error, sql)]).OfType<string>().Select(line => $"\n{line}")).ToString();
    }

    private static string? Advise(PostgresException error, string sql) => error.SqlState switch
    {
        ['4', '2', ..] when error.MessageText.Contains('\u00a0') => "The query has a no-break space, as text from web pages often does. Type a plain space there.",
        ['4', '2', ..] when error.MessageText.AsSpan().ContainsAny("‘’“”") => "SQL takes straight quotes: ' around text and \" around names.",
        PostgresErrorCodes.SyntaxError when sql.TrimStart().StartsWith('\\') => "Backslash commands belong to psql. 'ingest status' lists the tables, and says how to open psql.",
        PostgresErrorCodes.UndefinedTable => "Name a table with its schema, as in SCHEMA.TABLE. 'ingest status' lists them.",
        _ => null,
    };
}

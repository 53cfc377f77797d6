using System.Data;
using System.Text;
using Ingest.Sinks.Statements;
using Npgsql;

namespace Ingest.Sinks.Ledger;

/// <summary>
/// Statements with positional parameters, sent together where they can be: a round trip costs more than most of them.
/// </summary>
internal static class LedgerSql
{
    /// <summary>
    /// Makes the commit durable whatever the server's default is, and has the server end a transaction whose
    /// worker froze or vanished while it held a lock on the ledger.
    /// </summary>
    private const string Safeguards = """
        select set_config('idle_in_transaction_session_timeout', '10s', true),
               case when current_setting('synchronous_commit') = 'off'
                    then set_config('synchronous_commit', 'on', true) end
        """;

    public static NpgsqlBatchCommand Safeguard() => Statement(Safeguards);

    /// <summary>
    /// Begins a transaction at READ COMMITTED, which the ledger's statements rely on to see what they waited for.
    /// </summary>
    public static Task<NpgsqlTransaction> BeginAsync(NpgsqlConnection connection, CancellationToken cancellation) =>
        BeginAsync(connection, [], cancellation);

    public static async Task<NpgsqlTransaction> BeginAsync(
        NpgsqlConnection connection,
        IEnumerable<NpgsqlBatchCommand> first,
        CancellationToken cancellation
    )
    {
        var transaction = await connection.BeginTransactionAsync(IsolationLevel.ReadCommitted, cancellation);
        await connection.ExecuteAsync([Safeguard(), .. first], cancellation);
        return transaction;
    }

    /// <summary>
    /// For the rest of the transaction. A load of many files outgrows the ledger's statistics within seconds, and the
    /// planner would then scan whole tables for each group of them.
    /// </summary>
    public static NpgsqlBatchCommand[] PreferIndexes() =>
        [Statement("set local enable_seqscan = off"), Statement("set local jit = off")];

    public static NpgsqlBatchCommand Statement(string sql, params ReadOnlySpan<object?> values)
    {
        var command = new NpgsqlBatchCommand(sql);
        foreach (var value in values)
        {
            command.Parameters.Add(new NpgsqlParameter { Value = value ?? DBNull.Value });
        }

        return command;
    }

    /// <summary>One array parameter, for <c>unnest</c>.</summary>
    public static TValue[] Column<TRow, TValue>(this IReadOnlyList<TRow> rows, Func<TRow, TValue> value) =>
        [.. rows.Select(value)];

    public static Task ExecuteAsync(
        this NpgsqlConnection connection,
        NpgsqlBatchCommand statement,
        CancellationToken cancellation
    ) => connection.ExecuteAsync([statement], cancellation);

    public static async Task ExecuteAsync(
        this NpgsqlConnection connection,
        IEnumerable<NpgsqlBatchCommand> statements,
        CancellationToken cancellation
    )
    {
        await using var batch = await BatchAsync(connection, statements, cancellation);
        if (batch.BatchCommands.Count > 0)
        {
            await batch.ExecuteNonQueryAsync(cancellation);
        }
    }

    public static Task<List<T>> QueryAsync<T>(
        this NpgsqlConnection connection,
        NpgsqlBatchCommand statement,
        Func<NpgsqlDataReader, T> read,
        CancellationToken cancellation
    ) => connection.QueryAsync([statement], read, cancellation);

    /// <summary>Runs all the statements, and reads the rows of the first that returns a result.</summary>
    public static async Task<List<T>> QueryAsync<T>(
        this NpgsqlConnection connection,
        IEnumerable<NpgsqlBatchCommand> statements,
        Func<NpgsqlDataReader, T> read,
        CancellationToken cancellation
    )
    {
        await using var batch = await BatchAsync(connection, statements, cancellation);
        await using var reader = await batch.ExecuteReaderAsync(cancellation);
        var rows = new List<T>();
        while (await reader.ReadAsync(cancellation))
        {
            rows.Add(read(reader));
        }

        while (await reader.NextResultAsync(cancellation))
        {
            // An error in a later statement shows only when its result is reached.
        }

        return rows;
    }

    /// <summary>
    /// Reasons quote the input, which may hold what <c>text</c> cannot: a NUL, or half of a surrogate pair.
    /// </summary>
    public static string? Storable(string? text) =>
        text is null ? null : Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(text.Replace("\0", "\\0")));

    /// <summary>Every statement comes through here, so no name or reason can fail a batch by its characters.</summary>
    private static async ValueTask<NpgsqlBatch> BatchAsync(
        NpgsqlConnection connection,
        IEnumerable<NpgsqlBatchCommand> statements,
        CancellationToken cancellation
    )
    {
        var batch = new NpgsqlBatch(connection);
        foreach (var statement in statements)
        {
            await connection.FitAsync(statement.Parameters, cancellation);
            batch.BatchCommands.Add(statement);
        }

        return batch;
    }
}

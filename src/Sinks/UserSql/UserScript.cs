using System.Data;
using Ingest.Parsers.Diagnostics;
using Ingest.Sinks.Statements;
using Npgsql;

namespace Ingest.Sinks.UserSql;

/// <summary>
/// Runs a user's statements as <c>psql -c</c> does: one alone, and several in a transaction that their own BEGIN takes
/// over and their own COMMIT ends. The server does that only for its simple protocol, which Npgsql does not speak.
/// </summary>
internal sealed class UserScript(NpgsqlConnection connection, IResultWriter results, Action<string> notify)
{
    private Owner _transaction;

    /// <summary>What the server's next error would be about.</summary>
    private string _running = "";
    private bool _isHandingOver;

    private long? _committedRows;
    private long? _pendingRows;
    private bool _isCountExact = true;

    private enum Owner
    {
        Nobody,
        Ingest,
        User,
    }

    /// <returns>
    /// The number of rows changed, if a statement that changes rows was committed and the number is known.
    /// </returns>
    /// <exception cref="UsageException">The server finds fault with the SQL.</exception>
    public async Task<long?> RunAsync(string sql, CancellationToken cancellation)
    {
        connection.Notice += (_, notice) => Report(notice.Notice);
        var backslashEscapes = connection.PostgresParameters.GetValueOrDefault("standard_conforming_strings") == "off";
        var statements = SqlScript.Split(sql, backslashEscapes);
        try
        {
            if (statements.SkipLast(1).Any(statement => statement.Kind == StatementKind.Commit))
            {
                await CheckSyntaxAsync(sql, cancellation);
            }

            foreach (var statement in statements)
            {
                await RunAsync(statement, isAlone: statements.Count == 1, cancellation);
            }

            await FinishAsync(cancellation);
            return _isCountExact ? _committedRows : null;
        }
        catch (PostgresException error) when (error.InvariantSeverity == "ERROR")
        {
            throw new UsageException(UserQuery.Explain(error, _running));
        }
        catch (NotSupportedException) when (_running.Contains("copy", StringComparison.OrdinalIgnoreCase))
        {
            throw new UsageException(
                "COPY to or from the client does not work here. To export, give the query itself with --format csv."
            );
        }
    }

    private static long? Add(long? total, long? count) => count is null ? total : (total ?? 0) + count;

    /// <summary>Such as VACUUM, or a procedure that commits.</summary>
    private static bool NeedsToRunAlone(PostgresException error) =>
        error.SqlState is PostgresErrorCodes.ActiveSqlTransaction or PostgresErrorCodes.InvalidTransactionTermination;

    /// <summary>A typing mistake after a COMMIT must not leave the first half done.</summary>
    private async Task CheckSyntaxAsync(string sql, CancellationToken cancellation)
    {
        _running = sql;
        try
        {
            await using var batch = new NpgsqlBatch(connection) { BatchCommands = { new(sql) } };
            await using var reader = await batch.ExecuteReaderAsync(CommandBehavior.SchemaOnly, cancellation);
        }
        catch (PostgresException error) when (error is { SqlState: PostgresErrorCodes.SyntaxError, Position: 0 })
        {
            // The server has parsed it all, and objects only to there being several statements.
        }
    }

    private async Task RunAsync(Statement statement, bool isAlone, CancellationToken cancellation)
    {
        _running = statement.Text;
        var needsTransaction = statement.Kind is StatementKind.Ordinary or StatementKind.Routine;
        var isFirst = _transaction == Owner.Nobody && needsTransaction && !isAlone;
        if (isFirst)
        {
            await connection.ExecuteAsync("BEGIN", [], cancellation);
            _transaction = Owner.Ingest;
        }

        try
        {
            _isHandingOver = statement.Kind == StatementKind.Begin && _transaction == Owner.Ingest;
            _pendingRows = Add(_pendingRows, await UserQuery.RunAsync(connection, statement, results, cancellation));
        }
        catch (PostgresException error) when (isFirst && NeedsToRunAlone(error))
        {
            // No earlier work is waiting to be committed, so nothing is lost by running it alone.
            await connection.ExecuteAsync("ROLLBACK", [], cancellation);
            _transaction = Owner.Nobody;
            var isCommitting = error.SqlState == PostgresErrorCodes.InvalidTransactionTermination;
            var cause = isCommitting ? "A procedure or block ends its transaction" : error.MessageText;
            notify($"{cause}, so it runs by itself.");
            await UserQuery.RunAsync(connection, statement, results, cancellation);
        }

        Follow(statement);
    }

    /// <summary>Notes what a statement that succeeded did to the transaction.</summary>
    private void Follow(Statement statement)
    {
        switch (statement.Kind)
        {
            case StatementKind.Begin:
                _transaction = Owner.User;
                break;
            case StatementKind.Commit or StatementKind.Rollback:
                EndTransaction(isCommitted: statement.Kind == StatementKind.Commit);
                if (!statement.Chains)
                {
                    _transaction = Owner.Nobody;
                }

                break;
            case StatementKind.RollbackToSavepoint:
                _isCountExact = false;
                break;
        }
    }

    private async Task FinishAsync(CancellationToken cancellation)
    {
        if (_transaction == Owner.User)
        {
            await connection.ExecuteAsync("ROLLBACK", [], cancellation);
            notify("The transaction that BEGIN started has no COMMIT, so it was rolled back.");
        }
        else if (_transaction == Owner.Ingest)
        {
            await connection.ExecuteAsync("COMMIT", [], cancellation);
        }

        EndTransaction(isCommitted: _transaction != Owner.User);
    }

    private void EndTransaction(bool isCommitted)
    {
        if (isCommitted)
        {
            _committedRows = Add(_committedRows, _pendingRows);
        }

        _pendingRows = null;
    }

    private void Report(PostgresNotice notice)
    {
        // The user cannot know that a transaction was already in progress.
        if (!(_isHandingOver && notice.SqlState == PostgresErrorCodes.ActiveSqlTransaction))
        {
            notify($"{notice.Severity}: {notice.MessageText}");
        }
    }
}

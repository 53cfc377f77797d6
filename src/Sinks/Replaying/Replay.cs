using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Records;
using Ingest.Sinks.Connections;
using Ingest.Sinks.Copy;
using Ingest.Sinks.Ledger;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sinks.Queries;
using Ingest.Sinks.Retrying;
using Ingest.Sinks.Rows;
using Ingest.Sinks.Statements;
using Ingest.Sinks.Writing;
using Npgsql;

namespace Ingest.Sinks.Replaying;

/// <summary>
/// Decodes kept bytes again. Each transaction removes some pieces and stores what they became, and commits only if it
/// was the one to remove them. So a replay that is killed, repeated or run twice at once still stores each record once.
/// </summary>
/// <param name="tables">Null for a trial, which stores nothing.</param>
internal sealed class Replay(RetryPolicy retry, TablePlan plan, TableSet? tables)
{
    private readonly Database _database = retry.Database;
    private (long SourceId, byte[] Bytes) _lastHeader = (-1, []);
    private string? _lastUnclaimed;

    /// <summary>Rejects go first, since one may turn out to be a record with an unlisted tag.</summary>
    public async Task<List<ReplayReport>> RunAsync(SourceFilter sources, CancellationToken cancellation)
    {
        var shape = new PlanShape(plan.Keys.HasPosition, plan.Map.Options.MessageColumns);
        var unlisted = await retry.RunAsync(
            token =>
                _database.InTransactionAsync(
                    (transaction, _) => UnlistedRowStore.FindAsync(transaction.Connection!, sources, shape, token),
                    token
                ),
            cancellation
        );
        var reports = new List<ReplayReport>();
        foreach (var store in unlisted.Prepend<IPieceStore>(new RejectStore(sources, shape.IsForMessages)))
        {
            var report = new ReplayReport(store.HoldsRecords);
            reports.Add(report);
            while (!await retry.RunAsync(token => TryPassAsync(store, report, token), cancellation))
            {
                // Someone else took some of the pieces, so what is left is read again.
            }
        }

        return reports;
    }

    private async Task<bool> TryPassAsync(IPieceStore store, ReplayReport report, CancellationToken cancellation)
    {
        var batch = new ReplayBatch(plan, store.HoldsRecords);
        report.Restart();

        // If the tables must be altered, that cannot happen once our own reading holds them.
        await (tables?.PrepareAsync(batch.Rows, cancellation) ?? ValueTask.CompletedTask);
        await using var reading = await _database.ConnectAsync(cancellation);
        await foreach (var piece in store.ReadAsync(reading, cancellation))
        {
            batch.Add(
                piece,
                plan.Keys.HasPosition
                    ? piece.MessageHeader ?? []
                    : await ReadFileHeaderAsync(piece.Key.SourceId, cancellation)
            );
            if (batch.IsFull && !await TryEmptyAsync(store, batch, report, cancellation))
            {
                return false;
            }
        }

        return await TryEmptyAsync(store, batch, report, cancellation);
    }

    private async Task<bool> TryEmptyAsync(
        IPieceStore store,
        ReplayBatch batch,
        ReplayReport report,
        CancellationToken cancellation
    )
    {
        while (!batch.IsEmpty)
        {
            if (!await TryFinishAsync(store, batch, report, cancellation))
            {
                return false;
            }
        }

        return true;
    }

    private async Task<bool> TryFinishAsync(
        IPieceStore store,
        ReplayBatch batch,
        ReplayReport report,
        CancellationToken cancellation
    )
    {
        batch.Decode();
        while (tables is not null && batch.Replaced.Count > 0)
        {
            await tables.PrepareAsync(batch.Rows, cancellation);
            await using var connection = await _database.ConnectAsync(cancellation);
            await using var transaction = await LedgerSql.BeginAsync(connection, cancellation);
            await tables.TakeTurnAsync(connection, batch.Rows, cancellation);
            if (!await TryClaimAsync(connection, store, batch, cancellation))
            {
                // If someone else had taken one of these pieces, we could not have read the very same ones again.
                var unclaimed = batch.ReplacedHandles;
                _lastUnclaimed =
                    unclaimed != _lastUnclaimed
                        ? unclaimed
                        : throw new UsageException(
                            $"Rows in schema '{tables.Schema}' cannot be moved: "
                                + "a trigger, rule or policy keeps them from being deleted."
                        );
                return false;
            }

            if (await WriteOrFindRefusalsAsync(tables, transaction, batch, cancellation) is not { } refusals)
            {
                await RecordAsync(connection, store, batch, cancellation);
                await transaction.CommitAsync(cancellation);
                break;
            }

            if (!batch.Refuse(refusals))
            {
                throw new UsageException(
                    $"PostgreSQL refuses rows for schema '{tables.Schema}', and no single record is the cause. "
                        + "Look at its triggers and constraints."
                );
            }

            batch.Decode();
        }

        report.Add(batch);
        batch.RemoveDecoded();
        return true;
    }

    /// <summary>
    /// The sources are locked as a worker locks them, so that none withdraws a reject or is forgotten meanwhile.
    /// </summary>
    private static async Task<bool> TryClaimAsync(
        NpgsqlConnection connection,
        IPieceStore store,
        ReplayBatch batch,
        CancellationToken cancellation
    )
    {
        long[] ids = [.. batch.Replaced.Select(pair => pair.Piece.Key.SourceId).Distinct()];
        await connection.ExecuteAsync(
            "select from ingest.source_entries where id = any($1) order by id for no key update",
            [ids],
            cancellation
        );
        return await store.RemoveAsync(connection, batch.Replaced.ConvertAll(pair => pair.Piece), cancellation);
    }

    private static async Task<Refusals?> WriteOrFindRefusalsAsync(
        TableSet tables,
        NpgsqlTransaction transaction,
        ReplayBatch batch,
        CancellationToken cancellation
    )
    {
        await transaction.SaveAsync("claimed", cancellation);
        try
        {
            await tables.WriteAsync(transaction, batch.Rows, cancellation);
            return null;
        }
        catch (RowsRefusedException refusal)
        {
            await transaction.RollbackAsync("claimed", cancellation);
            return refusal.Found ?? await tables.FindRefusalsAsync(transaction, batch.Rows, cancellation);
        }
    }

    private static async Task RecordAsync(
        NpgsqlConnection connection,
        IPieceStore store,
        ReplayBatch batch,
        CancellationToken cancellation
    )
    {
        var changes = batch
            .Replaced.AggregateBy(
                pair => pair.Piece.Key.SourceId,
                default(DecodeCounts),
                (sum, pair) =>
                    sum
                    + pair.Counts
                    + (
                        store.HoldsRecords
                            ? new(-1, -pair.Piece.Bytes.Length, 0, 0)
                            : new(0, 0, -pair.Piece.Bytes.Length, 0)
                    )
            )
            .ToList();
        await RejectLedger.WriteAsync(connection, batch.Rows.Rejects, cancellation);
        await connection.ExecuteAsync(SourceLedger.AddCounts(changes), cancellation);
    }

    private async ValueTask<byte[]> ReadFileHeaderAsync(long sourceId, CancellationToken cancellation)
    {
        if (_lastHeader.SourceId != sourceId)
        {
            await using var connection = await _database.ConnectAsync(cancellation);
            _lastHeader = (sourceId, await FileLookup.ReadHeaderAsync(connection, sourceId, cancellation) ?? []);
        }

        return _lastHeader.Bytes;
    }
}

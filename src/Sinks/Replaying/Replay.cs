using Ingest.Parsers.Diagnostics;
using Ingest.Sinks.Connections;
using Ingest.Sinks.Copy;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sinks.Ledger.Tables;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Queries;
using Ingest.Sinks.Retrying;
using Ingest.Sinks.Rows;
using Ingest.Sinks.Writing;
using Npgsql;

namespace Ingest.Sinks.Replaying;

/// <summary>
/// Decodes kept bytes again. Each transaction removes some pieces and stores what they became, and commits only if it
/// was the one to remove them. So a replay that is killed, repeated or run twice at once still stores each record once.
/// </summary>
/// <param name="tables">Null for a dry run, which stores nothing.</param>
internal sealed class Replay(RetryPolicy retry, TablePlan plan, TableSet? tables)
{
    private readonly Database _database = retry.Database;
    private readonly ReplayedState? _state = plan.Read.State is { } state ? new ReplayedState(state) : null;
    private (long SourceId, byte[] Bytes) _lastHeader = (-1, []);
    private string? _lastUnremoved;

    /// <summary>Set if this plan would store records without the rows of their payloads.</summary>
    private UsageException? _lackOfPayloads;

    /// <summary>Rejects go first, since one may turn out to be a record with an unlisted tag.</summary>
    public async Task<List<ReplayReport>> RunAsync(
        SourceFilter sources,
        StoredSourceKind kind,
        CancellationToken cancellation
    )
    {
        var columns = plan.Map.Options.MessageColumns;
        Task<List<UnlistedRowStore>> FindUnlistedAsync(NpgsqlTransaction transaction, CancellationToken token) =>
            UnlistedRowStore.FindAsync(transaction.Connection!, sources, kind, columns, token);
        var unlisted = await retry.RunAsync(
            token => _database.InTransactionAsync(FindUnlistedAsync, token),
            cancellation
        );
        _lackOfPayloads = await retry.RunAsync(token => FindLackOfPayloadsAsync(sources.Schema!, token), cancellation);
        var reports = new List<ReplayReport>();
        foreach (var store in unlisted.Prepend<IPieceStore>(new RejectStore(sources, kind)))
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

    private async Task<UsageException?> FindLackOfPayloadsAsync(string schema, CancellationToken cancellation)
    {
        if (plan.Layout.Payloads.Count > 0)
        {
            return null;
        }

        await using var connection = await _database.ConnectAsync(cancellation);
        var known = await KnownTable.ReadAsync(connection, schema, cancellation);
        return known.Values.Any(table => table.PathsByColumn.ContainsValue(Table.PayloadErrorPath))
            ? new UsageException(
                $"Schema '{schema}' was loaded with --payload. Give replay the same, or the records that it stores "
                    + "would have no rows for their payloads."
            )
            : null;
    }

    /// <summary>Goes once through a store.</summary>
    /// <returns>False if someone else took some of the pieces.</returns>
    private async Task<bool> TryPassAsync(IPieceStore store, ReplayReport report, CancellationToken cancellation)
    {
        var batch = new ReplayBatch(plan, store.HoldsRecords, _state);
        report.Restart();

        // If the tables must be altered, that cannot happen once our own reading holds them.
        if (tables is not null)
        {
            await tables.PrepareAsync(batch.Rows, cancellation);
        }

        await using var reading = await _database.ConnectAsync(cancellation);
        await foreach (var piece in store.ReadAsync(reading, cancellation))
        {
            batch.Add(piece, await FindHeaderAsync(piece, cancellation));
            if (batch.IsFull && !await TryFlushAsync(store, batch, report, cancellation))
            {
                return false;
            }
        }

        return await TryFlushAsync(store, batch, report, cancellation);
    }

    private async Task<bool> TryFlushAsync(
        IPieceStore store,
        ReplayBatch batch,
        ReplayReport report,
        CancellationToken cancellation
    )
    {
        while (!batch.IsEmpty)
        {
            batch.Decode(new Refusals());
            if (_lackOfPayloads is not null && batch.Replaced.Count > 0)
            {
                throw _lackOfPayloads;
            }

            if (tables is not null && !await TryStoreAsync(tables, store, batch, cancellation))
            {
                return false;
            }

            report.Add(batch);
            batch.RemoveDecoded();
        }

        return true;
    }

    private async Task<bool> TryStoreAsync(
        TableSet target,
        IPieceStore store,
        ReplayBatch batch,
        CancellationToken cancellation
    )
    {
        var writer = new BatchWriter(target, batch.Rows, new ReplayLedger(store, batch));
        while (batch.Replaced.Count > 0)
        {
            await target.PrepareAsync(batch.Rows, cancellation);
            await using var connection = await _database.ConnectAsync(cancellation);
            switch (await writer.WriteAsync(connection, cancellation))
            {
                case WriteOutcome.Committed:
                    return true;
                case WriteOutcome.ClaimLost:
                    NoteUnremoved(batch, target.Schema);
                    return false;
                default:
                    batch.Decode(writer.Refusals);
                    break;
            }
        }

        return true;
    }

    /// <summary>If someone else had taken one of these pieces, we could not have read the same ones again.</summary>
    private void NoteUnremoved(ReplayBatch batch, string schema)
    {
        var handles = batch.ReplacedHandles;
        if (handles == _lastUnremoved)
        {
            throw new UsageException(
                $"Rows in schema '{schema}' cannot be moved: a trigger, rule or policy keeps them from being deleted."
            );
        }

        _lastUnremoved = handles;
    }

    private async ValueTask<byte[]> FindHeaderAsync(StoredPiece piece, CancellationToken cancellation)
    {
        if (plan.Map.Options.HasHeaderPerMessage)
        {
            return piece.MessageHeader ?? [];
        }

        var sourceId = piece.Key.SourceId;
        if (_lastHeader.SourceId != sourceId)
        {
            await using var connection = await _database.ConnectAsync(cancellation);
            _lastHeader = (sourceId, await FileLookup.ReadHeaderAsync(connection, sourceId, cancellation) ?? []);
        }

        return _lastHeader.Bytes;
    }
}

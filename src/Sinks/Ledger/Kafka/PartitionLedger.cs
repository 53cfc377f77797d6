using Npgsql;
using static Ingest.Sinks.Ledger.LedgerSql;

namespace Ingest.Sinks.Ledger.Kafka;

/// <summary>
/// What the holder of a partition's claim writes: its batches, and the offsets that the broker no longer has.
/// </summary>
internal static class PartitionLedger
{
    /// <summary>Batches commit in any order, so only the furthest one says how the partition ends.</summary>
    private const string AddProgress = """
        update ingest.partition_entries p
        set messages = p.messages + b.messages,
            tombstones = p.tombstones + b.tombstones,
            end_offset = greatest(p.end_offset, b.broker_end, b.end_offset),
            furthest_offset = greatest(p.furthest_offset, b.end_offset),
            leader_epoch = case when b.end_offset > p.furthest_offset then b.leader_epoch else p.leader_epoch end,
            bad_run = case when b.bad_run = b.messages - b.tombstones then p.bad_run + b.bad_run
                           when b.end_offset > p.furthest_offset then b.bad_run
                           else p.bad_run end
        from unnest($1, $2, $3, $4, $5, $6, $7)
            b (source_id, end_offset, leader_epoch, broker_end, messages, tombstones, bad_run)
        where p.source_id = b.source_id
        """;

    private const string SetStates = """
        update ingest.source_entries s
        set state = case when p.next_offset >= p.end_offset then 'loaded' else 'loading' end,
            loaded_at = case when p.next_offset >= p.end_offset then now() else s.loaded_at end
        from ingest.partitions p
        where s.id = any($1) and p.source_id = s.id
        """;

    private const string Close =
        "update ingest.partition_entries set is_closed = true, end_offset = $2 where source_id = $1";

    private const string AddLoss = """
        insert into ingest.lost_offsets (source_id, start_offset, end_offset, cause) values ($1, $2, $3, $4)
        on conflict (source_id, start_offset, cause) do update set end_offset = excluded.end_offset
        """;

    /// <summary>
    /// Records a batch in the connection's transaction, as <see cref="SourceLedger.RecordAsync"/> does.
    /// </summary>
    /// <returns>The claims that are lost. If there are any, the transaction must be rolled back.</returns>
    public static Task<IReadOnlyList<Claim>> RecordAsync(
        NpgsqlConnection connection,
        IReadOnlyList<PartitionProgress> batch,
        CancellationToken cancellation
    )
    {
        var sourceIds = batch.Column(progress => progress.Entry.Claim.SourceId);
        var progress = Statement(
            AddProgress,
            sourceIds,
            batch.Column(progress => progress.Entry.Range!.Value.End),
            batch.Column(progress => progress.LeaderEpoch),
            batch.Column(progress => progress.BrokerEnd),
            batch.Column(progress => progress.Messages),
            batch.Column(progress => progress.Tombstones),
            batch.Column(progress => progress.BadRun)
        );
        return SourceLedger.RecordAsync(
            connection,
            batch.Column(progress => progress.Entry),
            [progress, RefreshStates(sourceIds)],
            cancellation
        );
    }

    /// <summary>Records the loss and marks the source as failed. The partition stays where it is.</summary>
    public static Task StopAtAsync(
        NpgsqlConnection connection,
        OffsetLoss loss,
        string problem,
        CancellationToken cancellation
    ) => WriteAsync(connection, loss.Claim, [Record(loss), Fail(loss.Claim, problem)], cancellation);

    /// <summary>
    /// Records offsets that were deleted, and counts them as done. The claim ends, so doing it twice does nothing.
    /// </summary>
    public static Task PassOverAsync(NpgsqlConnection connection, OffsetLoss loss, CancellationToken cancellation) =>
        WriteAsync(connection, loss.Claim, [Record(loss), EndClaim(loss.Claim)], cancellation, loss.Range);

    /// <summary>
    /// Records a truncation, and goes on with a new source, so that one source's offset never stands for two messages.
    /// </summary>
    public static Task StartOverAsync(
        NpgsqlConnection connection,
        OffsetLoss loss,
        string schema,
        TopicIdentity topic,
        PartitionBounds successor,
        CancellationToken cancellation
    ) =>
        WriteAsync(
            connection,
            loss.Claim,
            [
                Record(loss),
                Statement(Close, loss.Claim.SourceId, loss.Range.End),
                RefreshStates([loss.Claim.SourceId]),
                EndClaim(loss.Claim),
                PartitionRegistry.Add(schema, topic, [successor]),
            ],
            cancellation
        );

    /// <summary>For an epoch that the broker no longer knows, and so cannot check.</summary>
    public static Task ForgetLeaderEpochAsync(
        NpgsqlConnection connection,
        Claim claim,
        CancellationToken cancellation
    ) =>
        WriteAsync(
            connection,
            claim,
            [Statement("update ingest.partition_entries set leader_epoch = null where source_id = $1", claim.SourceId)],
            cancellation
        );

    /// <summary>Marks the source as failed until it is next claimed.</summary>
    public static Task FailAsync(
        NpgsqlConnection connection,
        Claim claim,
        string problem,
        CancellationToken cancellation
    ) => WriteAsync(connection, claim, [Fail(claim, problem)], cancellation);

    /// <summary>A partition is <c>loaded</c> while every offset up to the broker's last known end is stored.</summary>
    internal static NpgsqlBatchCommand RefreshStates(long[] sourceIds) => Statement(SetStates, sourceIds);

    private static NpgsqlBatchCommand Record(OffsetLoss loss) =>
        Statement(
            AddLoss,
            loss.Claim.SourceId,
            loss.Range.Start,
            loss.Range.End,
            loss.Cause.ToString().ToLowerInvariant()
        );

    private static NpgsqlBatchCommand Fail(Claim claim, string problem) =>
        Statement(
            "update ingest.source_entries set state = 'failed', problem = $2 where id = $1",
            claim.SourceId,
            Storable(problem)
        );

    private static NpgsqlBatchCommand EndClaim(Claim claim) =>
        Statement("update ingest.source_entries set epoch = epoch + 1 where id = $1", claim.SourceId);

    /// <summary>Does nothing if the claim is lost: its new holder will find the same, and record it.</summary>
    private static async Task WriteAsync(
        NpgsqlConnection connection,
        Claim claim,
        NpgsqlBatchCommand[] statements,
        CancellationToken cancellation,
        SourceRange? range = null
    )
    {
        await using var transaction = await BeginAsync(connection, cancellation);
        var entry = new LedgerEntry(claim, range, Counts: default);
        var lost = await SourceLedger.RecordAsync(connection, [entry], statements, cancellation);
        if (lost.Count == 0)
        {
            await transaction.CommitAsync(cancellation);
        }
    }
}

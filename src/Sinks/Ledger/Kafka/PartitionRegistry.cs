using Ingest.Sinks.Statements;
using Npgsql;
using static Ingest.Sinks.Ledger.LedgerSql;

namespace Ingest.Sinks.Ledger.Kafka;

/// <summary>Which source a topic partition is, and who may add to it.</summary>
internal static class PartitionRegistry
{
    /// <summary>
    /// An id that either side lacks tells nothing apart, so upgrading the brokers does not load a topic anew.
    /// </summary>
    private const string Find = """
        select p.partition, p.source_id, p.start_offset, p.is_closed,
               coalesce(p.topic_id = $3::text, p.cluster_id = $4::text, true)
        from ingest.partition_entries p
        join ingest.source_entries s on s.id = p.source_id
        where s.schema_name = $1 and p.topic = $2
        order by p.source_id
        """;

    private const string Insert = """
        with added as (
            select *, $2 || '-' || partition as name
            from unnest($5, $6, $7) a (partition, start_offset, end_offset)),
        sources as (
            insert into ingest.source_entries (schema_name, name, kind, state)
            select $1, name, 'partition', 'waiting'
            from added
            order by partition
            returning id, name),
        ranges as (
            insert into ingest.source_ranges
            select id, 0, start_offset, 0
            from sources
            join added using (name)
            where start_offset > 0)
        insert into ingest.partition_entries
            (source_id, topic, partition, topic_id, cluster_id, start_offset, end_offset)
        select id, $2, partition, $3::text, $4::text, start_offset, end_offset
        from sources
        join added using (name)
        """;

    private const string RaiseEpochs = """
        update ingest.source_entries
        set epoch = epoch + 1, problem = null, layout_fingerprint = $2, updated_at = now()
        where id = any($1)
        """;

    private const string LearnIds = """
        update ingest.partition_entries
        set topic_id = coalesce(topic_id, $2::text), cluster_id = coalesce(cluster_id, $3::text)
        where source_id = any($1)
        """;

    private const string ReadClaims = """
        select s.id, s.epoch, case when p.furthest_offset = v.next_offset then p.leader_epoch end, p.bad_run,
               p.start_offset = 0 and p.messages = p.tombstones
                   and not exists (select from ingest.lost_offsets where source_id = s.id)
        from ingest.source_entries s
        join ingest.partition_entries p on p.source_id = s.id
        join ingest.partitions v on v.source_id = s.id
        where s.id = any($1) and not p.is_closed
        """;

    /// <summary>The same for all workers of one schema in one database, and for no others.</summary>
    public static async Task<string> NameGroupAsync(
        NpgsqlConnection connection,
        string schema,
        CancellationToken cancellation
    )
    {
        var query = Statement("select suffix from ingest.group_suffix");
        var suffixes = await connection.QueryAsync(query, row => row.GetString(0), cancellation);
        return $"ingest-{schema}-{suffixes[0]}";
    }

    public static async Task<KnownPartitions> FindAsync(
        NpgsqlConnection connection,
        string schema,
        TopicIdentity topic,
        CancellationToken cancellation
    )
    {
        var rows = await connection.QueryAsync(
            Statement(Find, schema, topic.Name, topic.Id, topic.ClusterId),
            ReadSource,
            cancellation
        );
        var sources = rows.Where(row => row.IsSameTopic).ToList();
        var newest = sources.Where(row => !row.IsClosed).GroupBy(row => row.Partition).Select(group => group.Last());
        return new KnownPartitions(
            newest.ToDictionary(row => row.Partition, row => row.SourceId),
            IsNameNew: rows.Count == 0,
            sources.DistinctBy(row => row.Partition).ToDictionary(row => row.Partition, row => row.Start)
        );
    }

    /// <summary>
    /// Makes a source of each partition that has none. Its start is fixed from then on, whichever worker gets to it.
    /// </summary>
    public static async Task RegisterAsync(
        NpgsqlConnection connection,
        string schema,
        TopicIdentity topic,
        IReadOnlyList<PartitionBounds> partitions,
        CancellationToken cancellation
    )
    {
        await using var transaction = await BeginAsync(connection, cancellation);
        await LockTopicAsync(connection, schema, topic, cancellation);
        var known = await FindAsync(connection, schema, topic, cancellation);
        List<PartitionBounds> unknown = [.. partitions.Where(bounds => !known.SourceIds.ContainsKey(bounds.Partition))];
        await connection.ExecuteAsync(Add(schema, topic, unknown), cancellation);
        await transaction.CommitAsync(cancellation);
    }

    /// <summary>
    /// Takes the sources from whoever had them. There is no lease to respect: the consumer group says who should hold a
    /// partition, and the claim only makes sure that nobody else can commit. Sources that are gone or closed are left
    /// out.
    /// </summary>
    public static async Task<Dictionary<long, ClaimedPartition>> ClaimAsync(
        NpgsqlConnection connection,
        TopicIdentity topic,
        long[] sourceIds,
        string layoutFingerprint,
        CancellationToken cancellation
    )
    {
        await using var transaction = await BeginAsync(connection, cancellation);
        await connection.ExecuteAsync(
            [
                // This waits for any commit under the old claim.
                Statement(SourceLedger.LockSources, sourceIds),
                Statement(RaiseEpochs, sourceIds, layoutFingerprint),
                Statement(LearnIds, sourceIds, topic.Id, topic.ClusterId),
                PartitionLedger.RefreshStates(sourceIds),
            ],
            cancellation
        );
        var ranges = await SourceLedger.ReadRangesAsync(connection, sourceIds, cancellation);
        var claims = await connection.QueryAsync(
            Statement(ReadClaims, sourceIds),
            row => new ClaimedPartition(
                new Claim(row.GetInt64(0), row.GetInt64(1)),
                [.. ranges[row.GetInt64(0)]],
                row.GetOrDefault<int?>(2),
                BadRun: row.GetInt64(3),
                HasNoValues: row.GetBoolean(4)
            ),
            cancellation
        );
        await transaction.CommitAsync(cancellation);
        return claims.ToDictionary(claimed => claimed.Claim.SourceId);
    }

    internal static NpgsqlBatchCommand Add(
        string schema,
        TopicIdentity topic,
        IReadOnlyList<PartitionBounds> partitions
    ) =>
        Statement(
            Insert,
            schema,
            topic.Name,
            topic.Id,
            topic.ClusterId,
            partitions.Column(bounds => bounds.Partition),
            partitions.Column(bounds => bounds.Start),
            partitions.Column(bounds => bounds.End)
        );

    private static PartitionSource ReadSource(NpgsqlDataReader row) =>
        new(
            Partition: row.GetInt32(0),
            SourceId: row.GetInt64(1),
            Start: row.GetInt64(2),
            IsClosed: row.GetBoolean(3),
            IsSameTopic: row.GetBoolean(4)
        );

    private static Task LockTopicAsync(
        NpgsqlConnection connection,
        string schema,
        TopicIdentity topic,
        CancellationToken cancellation
    ) =>
        connection.ExecuteAsync(
            Statement(
                "select pg_advisory_xact_lock(hashtext('ingest.topics'), hashtext($1))",
                $"{schema}/{topic.Name}"
            ),
            cancellation
        );

    private sealed record PartitionSource(int Partition, long SourceId, long Start, bool IsClosed, bool IsSameTopic);
}

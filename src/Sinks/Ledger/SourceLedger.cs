using Ingest.Parsers.Records;
using Npgsql;
using static Ingest.Sinks.Ledger.LedgerSql;

namespace Ingest.Sinks.Ledger;

/// <summary>The part of the ledger that files and partitions share: fencing, counts and ranges.</summary>
internal static class SourceLedger
{
    /// <summary>
    /// Locks the sources in <c>$1</c> until the commit, which makes a new claim wait for it, and reads their claims.
    /// Everyone takes these locks in this one order, so that none can deadlock.
    /// </summary>
    public const string LockSources = """
        select id, epoch
        from ingest.source_entries
        where id = any($1)
        order by id
        for no key update
        """;

    private const string UpdateCounts = """
        update ingest.source_entries s
        set records_loaded = records_loaded + e.records, bytes_loaded = bytes_loaded + e.loaded,
            bytes_rejected = bytes_rejected + e.rejected, bytes_skipped = bytes_skipped + e.skipped, updated_at = now()
        from unnest($1, $2, $3, $4, $5) e (id, records, loaded, rejected, skipped)
        where s.id = any($1) and s.id = e.id
        """;

    private const string AddRanges = """
        with added as (
            select * from unnest($1, $2, $3, $4, $5) a (source_id, start_offset, end_offset, end_index, end_context)),
        neighbours as (
            delete from ingest.source_ranges r
            using added a
            where r.source_id = any($1) and r.source_id = a.source_id
              and (r.end_offset = a.start_offset or r.start_offset = a.end_offset)
            returning r.*)
        insert into ingest.source_ranges
        select source_id, min(start_offset), max(end_offset), (array_agg(end_index order by end_offset desc))[1],
               (array_agg(end_context order by end_offset desc))[1]
        from (table added union all table neighbours) parts
        group by source_id
        """;

    private const string ReadRanges = """
        select r.source_id, r.start_offset, r.end_offset, r.end_index, c.data
        from ingest.source_ranges r
        left join ingest.source_contexts c on c.source_id = r.source_id and c.hash = r.end_context
        where r.source_id = any($1)
        order by 1, 2
        """;

    /// <summary>
    /// Records at most one entry for each source. Call it last before COMMIT, as it locks the sources until then.
    /// </summary>
    /// <param name="further">Statements to run under the same locks, in the same round trip.</param>
    /// <param name="contexts">Those that the further statements refer to.</param>
    /// <returns>The claims that are lost. If there are any, the transaction must be rolled back.</returns>
    public static async Task<IReadOnlyList<Claim>> RecordAsync(
        NpgsqlConnection connection,
        IReadOnlyList<LedgerEntry> entries,
        IEnumerable<NpgsqlBatchCommand> further,
        CancellationToken cancellation,
        SourceContexts? contexts = null
    )
    {
        var current = await connection.QueryAsync(
            [.. PreferIndexes(), Statement(LockSources, entries.Column(entry => entry.Claim.SourceId))],
            row => new Claim(row.GetInt64(0), row.GetInt64(1)),
            cancellation
        );
        List<Claim> lost = [.. entries.Select(entry => entry.Claim).Except(current)];
        if (lost.Count > 0)
        {
            return lost;
        }

        var counts = AddCounts(entries.Column(entry => KeyValuePair.Create(entry.Claim.SourceId, entry.Counts)));
        contexts ??= new SourceContexts();
        var ranges = AddRangesOf(entries, contexts);
        await connection.ExecuteAsync([counts, ranges, .. further, .. contexts.ToStatements()], cancellation);
        return [];
    }

    /// <summary>The statement that adds to the counts of sources, by their ids.</summary>
    public static NpgsqlBatchCommand AddCounts(IReadOnlyList<KeyValuePair<long, DecodeCounts>> changes) =>
        Statement(
            UpdateCounts,
            changes.Column(change => change.Key),
            changes.Column(change => change.Value.Records),
            changes.Column(change => change.Value.LoadedBytes),
            changes.Column(change => change.Value.RejectedBytes),
            changes.Column(change => change.Value.SkippedBytes)
        );

    /// <summary>The stored ranges of each source, in order.</summary>
    public static async Task<ILookup<long, SourceRange>> ReadRangesAsync(
        NpgsqlConnection connection,
        long[] sourceIds,
        CancellationToken cancellation
    )
    {
        var rows = await connection.QueryAsync(
            Statement(ReadRanges, sourceIds),
            row => (SourceId: row.GetInt64(0), Range: ReadRange(row)),
            cancellation
        );
        return rows.ToLookup(row => row.SourceId, row => row.Range);
    }

    private static NpgsqlBatchCommand AddRangesOf(IReadOnlyList<LedgerEntry> entries, SourceContexts contexts)
    {
        List<LedgerEntry> ranged = [.. entries.Where(entry => entry.Range?.End > entry.Range?.Start)];
        foreach (var entry in ranged.Where(entry => entry.StartsWithContext))
        {
            contexts.Review(entry.Claim.SourceId);
        }

        return Statement(
            AddRanges,
            ranged.Column(entry => entry.Claim.SourceId),
            ranged.Column(entry => entry.Range!.Value.Start),
            ranged.Column(entry => entry.Range!.Value.End),
            ranged.Column(entry => entry.Range!.Value.EndIndex),
            ranged.Column(entry => contexts.Add(entry.Claim.SourceId, entry.Range!.Value.EndContext))
        );
    }

    private static SourceRange ReadRange(NpgsqlDataReader row) =>
        new(row.GetInt64(1), row.GetInt64(2), row.GetInt64(3), StoredContext.Read(row, 4));
}

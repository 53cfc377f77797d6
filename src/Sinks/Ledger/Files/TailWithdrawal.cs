using Npgsql;
using static Ingest.Sinks.Ledger.LedgerSql;

namespace Ingest.Sinks.Ledger.Files;

/// <summary>
/// Takes back what was made of the damaged ends of files, so that they can be read again now that more has come.
/// </summary>
internal static class TailWithdrawal
{
    private const string DeleteRejects = """
        with withdrawn as (
            delete from ingest.reject_entries r
            using unnest($1, $2) e (source_id, tail_start)
            where r.source_id = any($1) and r.source_id = e.source_id and r.start_offset >= e.tail_start
            returning r.source_id, coalesce(r.counted_bytes, r.byte_count) as byte_count)
        update ingest.source_entries s
        set bytes_rejected = s.bytes_rejected - w.bytes
        from (select source_id, sum(byte_count)::bigint from withdrawn group by 1) w (id, bytes)
        where s.id = w.id
        returning s.id, w.bytes
        """;

    private const string CutBack = """
        with ranges as (
            update ingest.source_ranges set end_offset = $2, end_index = $3, end_context = $5 where source_id = $1)
        update ingest.source_entries
        set known_length = $2, known_index = $3, known_hashes = $4, known_context = $5
        where id = $1
        """;

    private const string SubtractRecords = """
        update ingest.source_entries
        set records_loaded = records_loaded - $2, bytes_loaded = bytes_loaded - $3
        where id = $1
        """;

    public static async Task RunAsync(
        NpgsqlConnection connection,
        IReadOnlyList<KnownSource> sources,
        StoredRows rows,
        CancellationToken cancellation
    )
    {
        var statement = Statement(DeleteRejects, sources.Column(source => source.Id), sources.Column(TailStart));
        var sums = await connection.QueryAsync(statement, row => (row.GetInt64(0), row.GetInt64(1)), cancellation);
        var withdrawn = sums.ToDictionary();
        foreach (var source in sources)
        {
            if (source is { IsTakenBack: true, Content: { } kept })
            {
                await connection.ExecuteAsync(CutBackTo(kept, source.Id), cancellation);
            }

            // What is neither rejected nor skipped has become rows: by a replay, or as a record that ran to the end.
            var loadedBytes =
                source.Ending.TailLength - source.Ending.TailSkippedBytes - withdrawn.GetValueOrDefault(source.Id);
            if (loadedBytes > 0)
            {
                var records = await rows.DeleteRecordsAsync(connection, source.Id, TailStart(source), cancellation);
                await connection.ExecuteAsync(
                    Statement(SubtractRecords, source.Id, records, loadedBytes),
                    cancellation
                );
            }
        }
    }

    private static NpgsqlBatchCommand[] CutBackTo(KnownContent kept, long sourceId)
    {
        var contexts = new SourceContexts();
        var context = contexts.Add(sourceId, kept.Context);
        contexts.Review(sourceId);
        return
        [
            Statement(CutBack, sourceId, kept.Length, kept.Index, kept.Hashes, context),
            .. contexts.ToStatements(),
        ];
    }

    private static long TailStart(KnownSource source) => source.RecordsStart + source.Length;
}

using Npgsql;
using static Ingest.Sinks.Ledger.LedgerSql;

namespace Ingest.Sinks.Ledger.Files;

/// <summary>Takes back what was made of the damaged ends of files, so that they can be read again now that more has come.</summary>
internal static class TailWithdrawal
{
    private const string DeleteRejects = """
        with withdrawn as (
            delete from ingest.reject_entries r using unnest($1, $2) e (source_id, tail_start)
            where r.source_id = any($1) and r.source_id = e.source_id and r.start_offset >= e.tail_start
            returning r.source_id, r.byte_count)
        update ingest.source_entries s set bytes_rejected = s.bytes_rejected - w.bytes
        from (select source_id, sum(byte_count)::bigint from withdrawn group by 1) w (id, bytes)
        where s.id = w.id
        returning s.id, w.bytes
        """;

    public static async Task RunAsync(NpgsqlConnection connection, IReadOnlyList<KnownSource> sources, StoredRows rows, CancellationToken cancellation)
    {
        var statement = Statement(DeleteRejects, sources.Column(source => source.Id), sources.Column(TailStart));
        var withdrawn = (await connection.QueryAsync(statement, row => (row.GetInt64(0), row.GetInt64(1)), cancellation)).ToDictionary();
        foreach (var source in sources)
        {
            // What is neither rejected nor skipped any more, a replay has turned into rows.
            var replayedBytes = source.Ending.TailLength - source.Ending.TailSkippedBytes - withdrawn.GetValueOrDefault(source.Id);
            if (replayedBytes > 0)
            {
                var records = await rows.DeleteRecordsAsync(connection, source.Id, TailStart(source), cancellation);
                await connection.ExecuteAsync(
                    Statement(
                        "update ingest.source_entries set records_loaded = records_loaded - $2, bytes_loaded = bytes_loaded - $3 where id = $1",
                        source.Id,
                        records,
                        replayedBytes),
                    cancellation);
            }
        }
    }

    private static long TailStart(KnownSource source) => source.RecordsStart + source.Length;
}

using Npgsql;
using static Ingest.Sinks.Ledger.LedgerSql;

namespace Ingest.Sinks.Ledger.Files;

/// <summary>Records batches of files, in the transaction that holds their rows.</summary>
internal static class FileProgress
{
    private const string Advance = """
        update ingest.source_entries s
        set known_length = greatest(s.known_length, e.length),
            known_index = case when e.length > s.known_length then e.index else s.known_index end,
            known_hashes = case when e.length > s.known_length then e.hashes else s.known_hashes end,
            known_context = case when e.length > s.known_length then e.context else s.known_context end,
            header_hash = coalesce(e.header_hash, s.header_hash),
            ending_length = coalesce(e.ending_length, s.ending_length),
            ending_hash = coalesce(e.ending_hash, s.ending_hash),
            tail_length = coalesce(e.tail_length, s.tail_length),
            tail_skipped = coalesce(e.tail_skipped, s.tail_skipped),
            problem = coalesce(e.problem, s.problem),
            closing_state = coalesce(e.state, s.closing_state),
            batches_left = s.batches_left + coalesce(e.batches, 0),
            state = case when s.batches_left + e.batches = 0 then coalesce(e.state, s.closing_state) else s.state end,
            worker_id = case when e.batches is null or s.batches_left + e.batches <> 0 then s.worker_id end,
            loaded_at = case when s.batches_left + e.batches = 0 and coalesce(e.state, s.closing_state) = 'loaded'
                             then now() end
        from unnest($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13)
            e (id, length, index, hashes, context, header_hash, batches, state, problem,
               ending_length, ending_hash, tail_length, tail_skipped)
        where s.id = any($1) and s.id = e.id
        """;

    private const string StampPaths = """
        update ingest.files f
        set size_bytes = e.size_bytes, stamp = e.stamp, is_settled = e.is_settled
        from unnest($1, $2, $3, $4, $5) e (path_key, source_id, size_bytes, stamp, is_settled)
        where f.path_key = any($1) and f.path_key = e.path_key and f.source_id = e.source_id
        """;

    /// <returns>The claims that are lost. If there are any, the transaction must be rolled back.</returns>
    public static Task<IReadOnlyList<Claim>> RecordAsync(
        NpgsqlConnection connection,
        IReadOnlyList<FileEntry> entries,
        CancellationToken cancellation
    )
    {
        var contexts = new SourceContexts();
        List<NpgsqlBatchCommand> statements =
        [
            Statement(
                Advance,
                entries.Column(file => file.Entry.Claim.SourceId),
                entries.Column(file => file.Content?.Length),
                entries.Column(file => file.Content?.Index),
                entries.Column(file => file.Content?.Hashes),
                entries.Column(file => contexts.Add(file.Entry.Claim.SourceId, file.Content?.Context ?? default)),
                entries.Column(file => file.HeaderHash),
                entries.Column(ChangeInBatchesLeft),
                entries.Column(file => file.Closing?.State),
                entries.Column(file => Storable(file.Closing?.Problem)),
                entries.Column(file => file.Closing?.Ending.Length),
                entries.Column(file => file.Closing?.Ending.Hash),
                entries.Column(file => file.Closing?.Ending.TailLength),
                entries.Column(file => file.Closing?.Ending.TailSkippedBytes)
            ),
        ];

        List<FileEntry> seen = [.. entries.Where(file => file.Closing?.Seen is not null)];
        if (seen.Count > 0)
        {
            statements.Add(
                Statement(
                    StampPaths,
                    seen.Column(file => file.Closing!.Seen!.PathKey),
                    seen.Column(file => file.Entry.Claim.SourceId),
                    seen.Column(file => file.Closing!.Seen!.SizeBytes),
                    seen.Column(file => file.Closing!.Seen!.Stamp),
                    seen.Column(file => file.Closing!.IsSettled)
                )
            );
        }

        var shared = entries.Column(file => file.Entry);
        return SourceLedger.RecordAsync(connection, shared, statements, cancellation, contexts);
    }

    /// <summary>Each batch takes one off, and the last adds their number, so the sum is 0 once all are in.</summary>
    private static long? ChangeInBatchesLeft(FileEntry file)
    {
        if (file.IsPartial)
        {
            return null;
        }

        var announced = file.Closing?.EntryCount ?? 0;
        return announced - 1;
    }
}

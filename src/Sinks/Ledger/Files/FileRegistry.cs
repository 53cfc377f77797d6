using Npgsql;
using static Ingest.Sinks.Ledger.LedgerSql;

namespace Ingest.Sinks.Ledger.Files;

/// <summary>
/// Creates and claims the sources of one schema's files. Look up, decide and apply within one <see cref="BeginAsync"/>.
/// </summary>
internal sealed class FileRegistry(string schema, string layoutFingerprint, WorkerLease lease, StoredRows rows)
{
    /// <summary>
    /// A header that is rewritten as its file grows gives a new key each time. Older copies are rare, so few are kept.
    /// </summary>
    private const int KeptKeys = 16;

    private const string Reclaim = """
        update ingest.source_entries s
        set epoch = s.epoch + 1, worker_id = $1, layout_fingerprint = $2, state = 'loading', problem = null, loaded_at = null,
            batches_left = 0, closing_state = null, updated_at = now(),
            name = case when s.state = 'loaded' then s.name else e.name end,
            size_bytes = e.size_bytes, records_start = e.records_start, header = e.header, earlier_ends = e.earlier_ends,
            ending_length = 0, ending_hash = null, tail_length = 0, tail_skipped = 0, bytes_skipped = s.bytes_skipped - s.tail_skipped
        from unnest($3, $4, $5, $6, $7, $8, $9) e (id, version, name, size_bytes, records_start, header, earlier_ends)
        where s.id = any($3) and s.id = e.id and s.xmin::text::bigint = e.version
        returning s.id, s.epoch
        """;

    private const string Insert = """
        insert into ingest.source_entries
            (schema_name, layout_fingerprint, worker_id, id, name, state, problem, duplicate_of, size_bytes, records_start, header)
        overriding system value
        select $1, $2, case when e.state = 'loading' then $3 end, e.*
        from unnest($4, $5, $6, $7, $8, $9, $10, $11) e (id, name, state, problem, duplicate_of, size_bytes, records_start, header)
        """;

    private const string Drop = """
        delete from ingest.source_entries where id = any($1) and records_loaded = 0
        returning id, header_hash is not null
        """;

    /// <summary>A source without records starts afresh, so the keys of what it was going to hold go too.</summary>
    private const string TrimKeys = """
        delete from ingest.source_keys k using unnest($1, $2, $3) e (source_id, key, is_empty)
        where k.source_id = any($1) and k.source_id = e.source_id and (
            e.is_empty or k.key = e.key or
            k.epoch < (select epoch from ingest.source_keys where source_id = e.source_id order by epoch desc offset $4 limit 1))
        """;

    private const string LinkPaths = """
        insert into ingest.files (path_key, source_id, content_id, path, node, size_bytes, stamp, is_settled)
        select * from unnest($1, $2, $3, $4, $5, $6, $7, $8)
        on conflict (path_key) do update
        set source_id = excluded.source_id, content_id = excluded.content_id, node = excluded.node,
            size_bytes = excluded.size_bytes, stamp = excluded.stamp, is_settled = excluded.is_settled
        """;

    public string Schema => schema;

    /// <summary>Workers take turns here, so that two copies that arrive at once cannot both be taken for new.</summary>
    public Task<NpgsqlTransaction> BeginAsync(NpgsqlConnection connection, CancellationToken cancellation) =>
        LedgerSql.BeginAsync(
            connection,
            [
                WorkerLease.MarkTransaction(lease.Id),
                Statement("select pg_advisory_xact_lock(hashtext('ingest.files'), hashtext($1))", schema),
                lease.Renewal(),
                .. PreferIndexes(),
            ],
            cancellation
        );

    /// <summary>
    /// Returns the claim or row that each change got. A claim on a source that has changed meanwhile gets none.
    /// </summary>
    public async Task<Dictionary<FileChange, Claim>> ApplyAsync(
        NpgsqlConnection connection,
        IReadOnlyList<FileChange> changes,
        CancellationToken cancellation
    )
    {
        var applied = new Dictionary<FileChange, Claim>(ReferenceEqualityComparer.Instance);
        var reclaimed = await ReclaimAsync(
            connection,
            [.. changes.OfType<FileClaim>().Where(claim => claim.Existing is not null)],
            applied,
            cancellation
        );
        List<FileChange> added = [.. changes.Where(change => change is FileNote or FileClaim { Existing: null })];
        var ids = await NextIdsAsync(connection, added.Count, cancellation);
        foreach (var (change, id) in added.Zip(ids))
        {
            applied[change] = new Claim(id, 0);
        }

        foreach (var revisit in changes.OfType<FileRevisit>())
        {
            applied[revisit] = new Claim(revisit.SourceId, 0);
        }

        await DropAsync(connection, [.. applied.Keys.Select(change => change.ReplacedId).OfType<long>()], cancellation);
        await connection.ExecuteAsync(
            [.. InsertRows(added, ids), .. WriteKeys(reclaimed, applied), .. WritePaths(applied)],
            cancellation
        );
        return applied;
    }

    /// <summary>
    /// Fences out whoever holds the sources, and holds them still without changing what is known of them.
    /// </summary>
    public Task SeizeAsync(NpgsqlConnection connection, long[] sourceIds, CancellationToken cancellation) =>
        connection.ExecuteAsync(
            Statement(
                "update ingest.source_entries set epoch = epoch + 1, worker_id = $1 where id = any($2)",
                lease.Id,
                sourceIds
            ),
            cancellation
        );

    /// <summary>Lets others have sources that this worker will not finish.</summary>
    public Task ReleaseAsync(NpgsqlConnection connection, long[] sourceIds, CancellationToken cancellation) =>
        connection.ExecuteAsync(
            Statement(
                "update ingest.source_entries set worker_id = null where id = any($2) and worker_id = $1",
                lease.Id,
                sourceIds
            ),
            cancellation
        );

    /// <summary>
    /// Forgets paths that no file is at any more, with the rows of those that were only waiting. Content is never
    /// forgotten.
    /// </summary>
    public static Task ForgetPathsAsync(
        NpgsqlConnection connection,
        IReadOnlyList<(Guid PathKey, Guid? Stamp)> files,
        CancellationToken cancellation
    ) =>
        connection.ExecuteAsync(
            Statement(
                """
                with gone as (delete from ingest.files where path_key = any($1) and stamp = any($2) returning source_id)
                delete from ingest.source_entries where id in (select source_id from gone) and state = 'waiting'
                """,
                files.Column(file => file.PathKey),
                files.Column(file => file.Stamp)
            ),
            cancellation
        );

    private async Task<List<FileClaim>> ReclaimAsync(
        NpgsqlConnection connection,
        List<FileClaim> claims,
        Dictionary<FileChange, Claim> applied,
        CancellationToken cancellation
    )
    {
        if (claims.Count == 0)
        {
            return claims;
        }

        var statement = Statement(
            Reclaim,
            lease.Id,
            layoutFingerprint,
            claims.Column(claim => claim.Existing!.Id),
            claims.Column(claim => claim.Existing!.Version),
            claims.Column(claim => claim.Name),
            claims.Column(claim => claim.Seen?.SizeBytes),
            claims.Column(claim => claim.RecordsStart),
            claims.Column(claim => claim.Header),
            claims.Column(claim => claim.Existing!.EarlierEnds)
        );
        var won = (
            await connection.QueryAsync(statement, row => new Claim(row.GetInt64(0), row.GetInt64(1)), cancellation)
        ).ToDictionary(claim => claim.SourceId);
        List<FileClaim> reclaimed = [.. claims.Where(claim => won.ContainsKey(claim.Existing!.Id))];
        reclaimed.ForEach(claim => applied[claim] = won[claim.Existing!.Id]);
        await TailWithdrawal.RunAsync(connection, reclaimed.Column(claim => claim.Existing!), rows, cancellation);
        return reclaimed;
    }

    private static async Task<List<long>> NextIdsAsync(
        NpgsqlConnection connection,
        int count,
        CancellationToken cancellation
    ) =>
        count == 0
            ? []
            : await connection.QueryAsync(
                Statement("select nextval('ingest.source_entries_id_seq') from generate_series(1, $1)", count),
                row => row.GetInt64(0),
                cancellation
            );

    private async Task DropAsync(NpgsqlConnection connection, long[] ids, CancellationToken cancellation)
    {
        if (ids.Length > 0)
        {
            var dropped = await connection.QueryAsync(
                Statement(Drop, ids),
                row => (Id: row.GetInt64(0), HasHeader: row.GetBoolean(1)),
                cancellation
            );
            await rows.DeleteHeadersAsync(
                connection,
                [.. dropped.Where(row => row.HasHeader).Select(row => row.Id)],
                cancellation
            );
        }
    }

    private IEnumerable<NpgsqlBatchCommand> InsertRows(List<FileChange> added, List<long> ids)
    {
        if (added.Count > 0)
        {
            yield return Statement(
                Insert,
                schema,
                layoutFingerprint,
                lease.Id,
                ids.ToArray(),
                added.Column(change => change.Name),
                added.Column(change => (change as FileNote)?.State ?? SourceState.Loading),
                added.Column(change => Storable((change as FileNote)?.Problem)),
                added.Column(change =>
                    change is FileNote { State: SourceState.Duplicate } note ? note.ContentId : null
                ),
                added.Column(change => change.Seen?.SizeBytes),
                added.Column(change => (change as FileClaim)?.RecordsStart ?? 0),
                added.Column(change => (change as FileClaim)?.Header)
            );
        }
    }

    private static IEnumerable<NpgsqlBatchCommand> WriteKeys(
        List<FileClaim> reclaimed,
        Dictionary<FileChange, Claim> applied
    )
    {
        if (reclaimed.Count > 0)
        {
            yield return Statement(
                TrimKeys,
                reclaimed.Column(claim => claim.Existing!.Id),
                reclaimed.Column(claim => claim.Key),
                reclaimed.Column(claim => claim.Existing!.Length == 0),
                KeptKeys - 2
            );
        }

        List<FileClaim> keyed = [.. applied.Keys.OfType<FileClaim>().Where(claim => claim.Key is not null)];
        if (keyed.Count > 0)
        {
            yield return Statement(
                "insert into ingest.source_keys (source_id, epoch, key) select * from unnest($1, $2, $3)",
                keyed.Column(claim => applied[claim].SourceId),
                keyed.Column(claim => applied[claim].Epoch),
                keyed.Column(claim => claim.Key)
            );
        }
    }

    /// <summary>
    /// A claimed file gets its stamp only with its last batch: until then it must not pass for finished.
    /// </summary>
    private static IEnumerable<NpgsqlBatchCommand> WritePaths(Dictionary<FileChange, Claim> applied)
    {
        List<FileChange> seen = [.. applied.Keys.Where(change => change.Seen is not null)];
        if (seen.Count > 0)
        {
            yield return Statement(
                LinkPaths,
                seen.Column(change => change.Seen!.PathKey),
                seen.Column(change => applied[change].SourceId),
                seen.Column(change =>
                    change switch
                    {
                        FileNote note => note.ContentId,
                        FileRevisit revisit => revisit.ContentId,
                        _ => applied[change].SourceId,
                    }
                ),
                seen.Column(change => change.Seen!.Path),
                seen.Column(change => change.Seen!.Node),
                seen.Column(change => change is FileClaim ? null : change.Seen!.SizeBytes),
                seen.Column(change => change is FileClaim ? null : change.Seen!.Stamp),
                seen.Column(change => change.IsSettled)
            );
        }
    }
}

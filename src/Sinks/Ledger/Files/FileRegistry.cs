using Npgsql;
using static Ingest.Sinks.Ledger.LedgerSql;

namespace Ingest.Sinks.Ledger.Files;

/// <summary>
/// Creates and claims the sources of one schema's files. Look up, decide and apply within one <see cref="BeginAsync"/>.
/// </summary>
internal sealed class FileRegistry(string schema, string layoutFingerprint, WorkerLease lease, StoredRows rows)
{
    private const string Reclaim = """
        update ingest.source_entries s
        set epoch = s.epoch + 1, worker_id = $1, layout_fingerprint = $2,
            state = 'loading', problem = null, loaded_at = null,
            batches_left = 0, closing_state = null, updated_at = now(),
            name = case when s.state = 'loaded' then s.name else e.name end,
            size_bytes = e.size_bytes, records_start = e.records_start,
            header = e.header, earlier_ends = e.earlier_ends,
            ending_length = 0, ending_hash = null, tail_length = 0, tail_skipped = 0,
            bytes_skipped = s.bytes_skipped - s.tail_skipped
        from unnest($3, $4, $5, $6, $7, $8, $9) e (id, version, name, size_bytes, records_start, header, earlier_ends)
        where s.id = any($3) and s.id = e.id and s.xmin::text::bigint = e.version
        returning s.id, s.epoch
        """;

    private const string Insert = """
        insert into ingest.source_entries
            (schema_name, layout_fingerprint, worker_id,
             id, name, state, problem, duplicate_of, size_bytes, records_start, header)
        overriding system value
        select $1, $2, case when e.state = 'loading' then $3 end, e.*
        from unnest($4, $5, $6, $7, $8, $9, $10, $11)
            e (id, name, state, problem, duplicate_of, size_bytes, records_start, header)
        """;

    private const string Drop = """
        delete from ingest.source_entries
        where id = any($1) and (records_loaded = 0 or id = any($2))
        returning id, header_hash is not null
        """;

    private const string Seize =
        "update ingest.source_entries set epoch = epoch + 1, worker_id = $1 where id = any($2)";

    private const string Release =
        "update ingest.source_entries set worker_id = null where id = any($2) and worker_id = $1";

    private const string ForgetPaths = """
        with gone as (delete from ingest.files where path_key = any($1) and stamp = any($2) returning source_id)
        delete from ingest.source_entries
        where id in (select source_id from gone) and state = 'waiting'
        """;

    private const string NextIds = "select nextval('ingest.source_entries_id_seq') from generate_series(1, $1)";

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
        List<FileClaim> onExisting = [.. changes.OfType<FileClaim>().Where(claim => claim.Existing is not null)];
        var reclaimed = await ReclaimAsync(connection, onExisting, applied, cancellation);
        List<FileChange> added = [.. changes.Where(change => change is FileNote or FileClaim { Existing: null })];
        var ids = await NextIdsAsync(connection, added.Count, cancellation);
        foreach (var (change, id) in added.Zip(ids))
        {
            applied[change] = new Claim(id, Epoch: 0);
        }

        foreach (var revisit in changes.OfType<FileRevisit>())
        {
            applied[revisit] = new Claim(revisit.SourceId, Epoch: 0);
        }

        await DropReplacedAsync(connection, applied.Keys, cancellation);
        await connection.ExecuteAsync(
            [.. InsertRows(added, ids), .. FileLinks.WriteKeys(reclaimed, applied), .. FileLinks.WritePaths(applied)],
            cancellation
        );
        return applied;
    }

    /// <summary>
    /// Fences out whoever holds the sources, and holds them still without changing what is known of them.
    /// </summary>
    public Task SeizeAsync(NpgsqlConnection connection, long[] sourceIds, CancellationToken cancellation) =>
        connection.ExecuteAsync(Statement(Seize, lease.Id, sourceIds), cancellation);

    /// <summary>Lets others have sources that this worker will not finish.</summary>
    public Task ReleaseAsync(NpgsqlConnection connection, long[] sourceIds, CancellationToken cancellation) =>
        connection.ExecuteAsync(Statement(Release, lease.Id, sourceIds), cancellation);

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
            Statement(ForgetPaths, files.Column(file => file.PathKey), files.Column(file => file.Stamp)),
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
        var newClaims = await connection.QueryAsync(
            statement,
            row => new Claim(row.GetInt64(0), row.GetInt64(1)),
            cancellation
        );
        var won = newClaims.ToDictionary(claim => claim.SourceId);
        List<FileClaim> reclaimed = [.. claims.Where(claim => won.ContainsKey(claim.Existing!.Id))];
        reclaimed.ForEach(claim => applied[claim] = won[claim.Existing!.Id]);
        await TailWithdrawal.RunAsync(connection, reclaimed.Column(claim => claim.Existing!), rows, cancellation);
        return reclaimed;
    }

    private static async Task<List<long>> NextIdsAsync(
        NpgsqlConnection connection,
        int count,
        CancellationToken cancellation
    ) => count == 0 ? [] : await connection.QueryAsync(Statement(NextIds, count), row => row.GetInt64(0), cancellation);

    private async Task DropReplacedAsync(
        NpgsqlConnection connection,
        IReadOnlyCollection<FileChange> changes,
        CancellationToken cancellation
    )
    {
        long[] ids = [.. changes.Select(change => change.ReplacedId).OfType<long>()];
        if (ids.Length == 0)
        {
            return;
        }

        long[] withRows = [.. changes.Where(change => change.ReplacesRows).Select(change => change.ReplacedId!.Value)];
        var dropped = await connection.QueryAsync(
            Statement(Drop, ids, withRows),
            row => (Id: row.GetInt64(0), HasHeader: row.GetBoolean(1)),
            cancellation
        );
        long[] withHeaders = [.. dropped.Where(source => source.HasHeader).Select(source => source.Id)];
        await rows.DeleteHeadersAsync(connection, withHeaders, cancellation);
        await rows.DeleteBlocksAsync(connection, withHeaders, cancellation);
        foreach (var id in withRows)
        {
            await rows.DeleteRecordsAsync(connection, id, offset: 0, cancellation);
        }
    }

    private static long? OriginalOf(FileChange change) =>
        change is FileNote { State: SourceState.Duplicate } note ? note.ContentId : null;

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
                added.Column(OriginalOf),
                added.Column(change => change.Seen?.SizeBytes),
                added.Column(change => (change as FileClaim)?.RecordsStart ?? 0),
                added.Column(change => (change as FileClaim)?.Header)
            );
        }
    }
}

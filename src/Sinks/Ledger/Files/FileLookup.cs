using Ingest.Sinks.Connections;
using Npgsql;
using static Ingest.Sinks.Ledger.LedgerSql;

namespace Ingest.Sinks.Ledger.Files;

/// <summary>Reads what the ledger knows of files, for many at a time.</summary>
internal static class FileLookup
{
    private const string Paths = """
        select f.path_key, f.path, f.node, f.size_bytes, f.stamp, f.source_id, f.content_id, f.is_settled, s.state, s.problem
        from ingest.files f join ingest.source_entries s on s.id = f.source_id
        """;

    /// <summary>Shorter keys are asked for one by one; longer ones lie between the key and the key with the highest ending.</summary>
    private const string Keys = """
        select k.key, k.source_id
        from (select key, source_id from ingest.source_keys where key = any($1)
              union
              select longer.* from unnest($2) asked (key), lateral (
                  select key, source_id from ingest.source_keys
                  where key > asked.key and key <= asked.key || decode(repeat('ff', 128), 'hex') offset 0) longer) k
        where $3::text[] is null or exists (select from ingest.source_entries where id = k.source_id and name = any($3))
        """;

    private const string Sources = """
        select id, xmin::text::bigint, name, state, problem,
               (select w.id from ingest.workers w where w.id = s.worker_id and w.expires_at > clock_timestamp()),
               records_start, header_hash, known_length, known_index, known_hashes, earlier_ends,
               ending_length, ending_hash, tail_length, tail_skipped, bytes_rejected,
               coalesce((select end_offset from ingest.source_ranges where source_id = s.id and start_offset = 0), 0)
        from ingest.source_entries s
        where id = any($1) and schema_name = $2 and state in ('loading', 'loaded')
        """;

    private const string Copies = """
        select name from ingest.source_entries where id = $1
        union
        (select path from ingest.files where source_id in (select $1 union all select id from ingest.source_entries where duplicate_of = $1 and state = 'duplicate')
         order by size_bytes desc limit 8)
        """;

    private const string Holdings = """
        select id, state = 'loaded', not exists (select from ingest.reject_entries where source_id = s.id and byte_count > length(data))
        from ingest.source_entries s where id = any($1)
        """;

    public static Task<List<KnownPath>> FindPathsAsync(NpgsqlConnection connection, Guid[] pathKeys, CancellationToken cancellation) =>
        connection.QueryAsync(Statement(Paths + " where f.path_key = any($1)", pathKeys), ReadPath, cancellation);

    /// <summary>The paths at which these files were seen, perhaps before they were renamed.</summary>
    public static Task<List<KnownPath>> FindNodesAsync(NpgsqlConnection connection, Guid[] nodes, CancellationToken cancellation) =>
        connection.QueryAsync(Statement(Paths + " where f.node = any($1)", nodes), ReadPath, cancellation);

    /// <summary>The sources with a key that is one of <paramref name="prefixes"/>, or that starts with one of <paramref name="keys"/>.</summary>
    /// <param name="names">If given, only sources with one of these names.</param>
    public static Task<List<(byte[] Key, long SourceId)>> FindKeysAsync(
        NpgsqlConnection connection, byte[][] prefixes, byte[][] keys, string[]? names, CancellationToken cancellation) =>
        connection.QueryAsync(Statement(Keys, prefixes, keys, names), row => (row.GetFieldValue<byte[]>(0), row.GetInt64(1)), cancellation);

    public static async Task<List<KnownSource>> ReadSourcesAsync(NpgsqlConnection connection, string schema, long[] ids, CancellationToken cancellation) =>
        ids.Length == 0 ? [] : await connection.QueryAsync(Statement(Sources, ids, schema), ReadSource, cancellation);

    /// <summary>A few paths at which the source's content may still be found.</summary>
    public static Task<List<string>> FindCopiesAsync(NpgsqlConnection connection, long sourceId, CancellationToken cancellation) =>
        connection.QueryAsync(Statement(Copies, sourceId), row => row.GetString(0), cancellation);

    /// <summary>Whether the database holds all that the sources' files do.</summary>
    public static Task<List<(long SourceId, bool IsLoaded, bool KeepsAllRejectedBytes)>> ReadHoldingsAsync(
        NpgsqlConnection connection, long[] sourceIds, CancellationToken cancellation) =>
        connection.QueryAsync(Statement(Holdings, sourceIds), row => (row.GetInt64(0), row.GetBoolean(1), row.GetBoolean(2)), cancellation);

    private static KnownPath ReadPath(NpgsqlDataReader row) => new(
        new FileSighting(row.GetGuid(0), row.GetString(1), row.GetOrDefault<Guid?>(2), row.GetOrDefault<long?>(3), row.GetOrDefault<Guid?>(4)),
        SourceId: row.GetInt64(5),
        ContentId: row.GetOrDefault<long?>(6),
        IsSettled: row.GetBoolean(7),
        State: row.GetString(8),
        Problem: row.GetOrDefault<string>(9));

    private static KnownSource ReadSource(NpgsqlDataReader row) => new()
    {
        Id = row.GetInt64(0),
        Version = row.GetInt64(1),
        Name = row.GetString(2),
        State = row.GetString(3),
        Problem = row.GetOrDefault<string>(4),
        HolderId = row.GetOrDefault<long?>(5),
        RecordsStart = row.GetInt64(6),
        HeaderHash = row.GetOrDefault<Guid?>(7),
        Content = row.GetOrDefault<byte[]>(10) is { } hashes ? new KnownContent(row.GetInt64(8), row.GetInt64(9), hashes) : null,
        EarlierEnds = row.GetOrDefault<byte[]>(11) ?? [],
        Ending = new FileEnding(row.GetInt64(12), row.GetOrDefault<Guid?>(13), row.GetInt64(14), row.GetInt64(15)),
        RejectedBytes = row.GetInt64(16),
        StoredLength = row.GetInt64(17),
    };
}

using Ingest.Sinks.Statements;
using Npgsql;
using static Ingest.Sinks.Ledger.LedgerSql;

namespace Ingest.Sinks.Ledger.Files;

/// <summary>Reads what the ledger knows of files, for many at a time.</summary>
internal static class FileLookup
{
    private const string Paths = """
        select f.path_key, f.path, f.node, f.size_bytes, f.stamp, f.source_id, f.content_id, f.is_settled,
               s.state, s.problem
        from ingest.files f
        join ingest.source_entries s on s.id = f.source_id
        """;

    /// <summary>
    /// Shorter keys are asked for one by one; longer ones lie between the key and the key with the highest ending.
    /// </summary>
    private const string Keys = """
        select k.key, k.source_id, k.number
        from (select key, source_id, number
              from ingest.source_keys
              where key = any($1) and number > $4
              union
              select longer.*
              from unnest($2) asked (key), lateral (
                  select key, source_id, number
                  from ingest.source_keys
                  where key > asked.key and key <= asked.key || decode(repeat('ff', 128), 'hex') and number > $4
                  offset 0) longer) k
        where $3::text[] is null
           or exists (select from ingest.source_entries where id = k.source_id and name = any($3))
        """;

    private const string Sources = """
        select id, xmin::text::bigint, name, state, problem,
               (select w.id from ingest.workers w where w.id = s.worker_id and w.expires_at > clock_timestamp()),
               records_start, header_hash, known_length, known_index, known_hashes, earlier_ends,
               ending_length, ending_hash, tail_length, tail_skipped, bytes_rejected,
               coalesce((select end_offset from ingest.source_ranges where source_id = s.id and start_offset = 0), 0),
               records_loaded, bytes_loaded, layout_fingerprint,
               case when known_context is not null
                    then (select data from ingest.source_contexts where source_id = s.id and hash = s.known_context) end
        from ingest.source_entries s
        where id = any($1) and schema_name = $2 and state in ('loading', 'loaded')
        """;

    private const string Copies = """
        select s.id, copy.path
        from ingest.source_entries s, lateral (
            select s.name
            union
            (select path
             from ingest.files
             where source_id in (
                 select s.id
                 union all
                 select id from ingest.source_entries where duplicate_of = s.id and state = 'duplicate')
             order by size_bytes desc
             limit 8)) copy (path)
        where s.id = any($1)
        """;

    private const string Holdings = """
        select id, records_loaded, bytes_rejected + bytes_skipped, ending_length,
               not exists (select from ingest.reject_entries where source_id = s.id and byte_count > length(data)),
               layout_fingerprint
        from ingest.source_entries s
        where id = any($1) and state = 'loaded'
        """;

    private const string OtherLayouts = """
        select count(*), coalesce(sum(bytes_rejected), 0)::bigint
        from ingest.source_entries
        where schema_name = $1 and kind = 'file' and state = 'loaded' and layout_fingerprint <> $2
        """;

    public static Task<List<KnownPath>> FindPathsAsync(
        NpgsqlConnection connection,
        Guid[] pathKeys,
        CancellationToken cancellation
    ) =>
        connection.QueryAsync(
            Statement(Paths + " where f.path_key = any($1)", pathKeys),
            row => ReadPath(connection, row),
            cancellation
        );

    /// <summary>The paths at which these files were seen, perhaps before they were renamed.</summary>
    public static Task<List<KnownPath>> FindNodesAsync(
        NpgsqlConnection connection,
        Guid[] nodes,
        CancellationToken cancellation
    ) =>
        connection.QueryAsync(
            Statement(Paths + " where f.node = any($1)", nodes),
            row => ReadPath(connection, row),
            cancellation
        );

    public static Task<List<StoredKey>> FindKeysAsync(
        NpgsqlConnection connection,
        KeyQuery query,
        CancellationToken cancellation
    ) =>
        connection.QueryAsync(
            Statement(Keys, query.Prefixes, query.Keys, query.Names, query.AfterNumber),
            row => new StoredKey(row.GetFieldValue<byte[]>(0), row.GetInt64(1), row.GetInt64(2)),
            cancellation
        );

    public static async Task<Dictionary<long, KnownSource>> ReadSourcesAsync(
        NpgsqlConnection connection,
        string schema,
        long[] ids,
        CancellationToken cancellation
    )
    {
        if (ids.Length == 0)
        {
            return [];
        }

        var sources = await connection.QueryAsync(
            Statement(Sources, ids, schema),
            row => ReadSource(connection, row),
            cancellation
        );
        return sources.ToDictionary(source => source.Id);
    }

    /// <summary>A file's header; null if it was too long to keep.</summary>
    public static Task<byte[]?> ReadHeaderAsync(
        NpgsqlConnection connection,
        long sourceId,
        CancellationToken cancellation
    ) =>
        connection.ScalarAsync<byte[]>(
            "select header from ingest.source_entries where id = $1",
            [sourceId],
            cancellation
        );

    /// <summary>For each source, a few paths at which its content may still be found.</summary>
    public static async Task<ILookup<long, string>> FindCopiesAsync(
        NpgsqlConnection connection,
        long[] sourceIds,
        CancellationToken cancellation
    )
    {
        var copies = await connection.QueryAsync(
            Statement(Copies, sourceIds),
            row => (SourceId: row.GetInt64(0), Path: row.GetString(1)),
            cancellation
        );
        return copies.ToLookup(copy => copy.SourceId, copy => connection.Restore(copy.Path));
    }

    /// <summary>By their ids, those sources of the paths' content that are loaded.</summary>
    public static async Task<Dictionary<long, Holding>> ReadHoldingsAsync(
        NpgsqlConnection connection,
        IEnumerable<KnownPath> paths,
        CancellationToken cancellation
    )
    {
        long[] ids = [.. paths.Select(path => path.ContentId).OfType<long>()];
        if (ids.Length == 0)
        {
            return [];
        }

        var holdings = await connection.QueryAsync(
            Statement(Holdings, ids),
            row => (row.GetInt64(0), ReadHolding(row)),
            cancellation
        );
        return holdings.ToDictionary();
    }

    /// <summary>Counts the schema's files that were loaded with any other layout than this one.</summary>
    public static async Task<(long FileCount, long RejectedBytes)> CountOtherLayoutsAsync(
        NpgsqlConnection connection,
        string schema,
        string layoutFingerprint,
        CancellationToken cancellation
    )
    {
        var statement = Statement(OtherLayouts, schema, layoutFingerprint);
        return (await connection.QueryAsync(statement, row => (row.GetInt64(0), row.GetInt64(1)), cancellation))[0];
    }

    private static Holding ReadHolding(NpgsqlDataReader row) =>
        new(row.GetInt64(1), row.GetInt64(2), row.GetInt64(3))
        {
            KeepsAllRejectedBytes = row.GetBoolean(4),
            LayoutFingerprint = row.GetOrDefault<string>(5),
        };

    private static KnownPath ReadPath(NpgsqlConnection connection, NpgsqlDataReader row) =>
        new(
            new FileSighting(
                row.GetGuid(0),
                connection.Restore(row.GetString(1)),
                row.GetOrDefault<Guid?>(2),
                row.GetOrDefault<long?>(3),
                row.GetOrDefault<Guid?>(4)
            ),
            SourceId: row.GetInt64(5),
            ContentId: row.GetOrDefault<long?>(6),
            IsSettled: row.GetBoolean(7),
            State: row.GetString(8),
            Problem: row.IsDBNull(9) ? null : connection.Restore(row.GetString(9))
        );

    private static KnownSource ReadSource(NpgsqlConnection connection, NpgsqlDataReader row) =>
        new()
        {
            Id = row.GetInt64(0),
            Version = row.GetInt64(1),
            Name = connection.Restore(row.GetString(2)),
            State = row.GetString(3),
            Problem = row.GetOrDefault<string>(4),
            HolderId = row.GetOrDefault<long?>(5),
            RecordsStart = row.GetInt64(6),
            HeaderHash = row.GetOrDefault<Guid?>(7),
            Content = row.GetOrDefault<byte[]>(10) is { } hashes
                ? new KnownContent(row.GetInt64(8), row.GetInt64(9), hashes, StoredContext.Read(row, 21))
                : null,
            EarlierEnds = row.GetOrDefault<byte[]>(11) ?? [],
            Ending = new FileEnding(row.GetInt64(12), row.GetOrDefault<Guid?>(13), row.GetInt64(14), row.GetInt64(15)),
            RejectedBytes = row.GetInt64(16),
            StoredLength = row.GetInt64(17),
            RecordCount = row.GetInt64(18),
            LoadedBytes = row.GetInt64(19),
            LayoutFingerprint = row.GetOrDefault<string>(20),
        };
}

using Ingest.Sinks.Statements;
using Npgsql;

namespace Ingest.Sinks.Queries;

internal sealed record RejectTotal(string Kind, long Count, long Bytes);

internal enum RejectOrder
{
    NewestFirst,

    /// <summary>The newest source first, and within it as in the input.</summary>
    BySource,
}

/// <summary>Lists and counts the stored rejects.</summary>
internal static class RejectQueries
{
    /// <summary>An excerpt for a field far into a reject starts a little before it, on a line of 16 bytes.</summary>
    private const string Rejects = $"""
        select r.id, s.id, s.name, {SourceFilter.IsOfMessages}, r.start_offset, r.position, r.byte_count, r.kind,
               r.reason, r.rejected_at, r.field, r.field_offset, r.field_bytes, skip,
               substring(r.data from skip + 1 for $4)
        from ingest.rejects r
        join ingest.sources s on s.id = r.source_id,
        coalesce(case when r.field_offset >= $4 and r.field_offset < length(r.data)
                      then (r.field_offset - $4 / 4)::integer / 16 * 16 end, 0) skip
        where {SourceFilter.Condition}
        """;

    private const string Totals = $"""
        select r.kind, count(*), sum(r.byte_count)::bigint
        from ingest.rejects r
        join ingest.sources s on s.id = r.source_id
        where {SourceFilter.Condition}
        group by 1
        order by 2 desc, 1
        """;

    /// <summary>
    /// The excerpt is the start of each reject, or the part around its failing field if that lies further in.
    /// </summary>
    public static Task<List<RejectSummary>> ListAsync(
        NpgsqlConnection connection,
        SourceFilter sources,
        RejectOrder order,
        int limit,
        int excerptBytes,
        CancellationToken cancellation
    )
    {
        var sorting = order == RejectOrder.NewestFirst ? "r.id desc" : "r.source_id desc, r.start_offset, r.position";
        return connection.QueryAsync(
            $"{Rejects} order by {sorting} limit $3",
            [.. sources.Arguments, limit, excerptBytes],
            row => ReadReject(connection, row),
            cancellation
        );
    }

    /// <summary>By kind, the most frequent first.</summary>
    public static Task<List<RejectTotal>> CountAsync(
        NpgsqlConnection connection,
        SourceFilter sources,
        CancellationToken cancellation
    ) =>
        connection.QueryAsync(
            Totals,
            sources.Arguments,
            row => new RejectTotal(row.GetString(0), row.GetInt64(1), row.GetInt64(2)),
            cancellation
        );

    private static RejectSummary ReadReject(NpgsqlConnection connection, NpgsqlDataReader row) =>
        new(
            Id: row.GetInt64(0),
            SourceId: row.GetInt64(1),
            SourceName: connection.Restore(row.GetString(2)),
            IsMessage: row.GetBoolean(3),
            Offset: row.GetInt64(4),
            Position: row.GetOrDefault<int?>(5),
            ByteCount: row.GetInt64(6),
            Kind: row.GetString(7),
            Reason: connection.Restore(row.GetString(8))
        )
        {
            RejectedAt = row.GetDateTime(9),
            Field = row.GetOrDefault<string>(10),
            FieldOffset = row.GetOrDefault<long?>(11),
            FieldBytes = row.GetOrDefault<long?>(12),
            ExcerptStart = row.GetInt32(13),
            Excerpt = row.GetFieldValue<byte[]>(14),
        };
}

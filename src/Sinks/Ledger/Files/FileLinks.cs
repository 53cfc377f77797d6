using Npgsql;
using static Ingest.Sinks.Ledger.LedgerSql;

namespace Ingest.Sinks.Ledger.Files;

/// <summary>The statements that store the keys and paths by which a file's source is found again.</summary>
internal static class FileLinks
{
    /// <summary>
    /// A header that is rewritten as its file grows gives a new key each time. Older copies are rare, so few are kept.
    /// </summary>
    private const int KeptKeys = 16;

    /// <summary>A source without records starts afresh, so the keys of what it was going to hold go too.</summary>
    private const string TrimKeys = """
        delete from ingest.source_keys k
        using unnest($1, $2, $3) e (source_id, key, is_empty)
        where k.source_id = any($1) and k.source_id = e.source_id
          and (e.is_empty or k.key = e.key or k.epoch < (select epoch
                                                         from ingest.source_keys
                                                         where source_id = e.source_id
                                                         order by epoch desc
                                                         offset $4 limit 1))
        """;

    private const string LinkPaths = """
        insert into ingest.files (path_key, source_id, content_id, path, node, size_bytes, stamp, is_settled)
        select * from unnest($1, $2, $3, $4, $5, $6, $7, $8)
        on conflict (path_key) do update
        set source_id = excluded.source_id, content_id = excluded.content_id, node = excluded.node,
            size_bytes = excluded.size_bytes, stamp = excluded.stamp, is_settled = excluded.is_settled
        """;

    public static IEnumerable<NpgsqlBatchCommand> WriteKeys(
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
    public static IEnumerable<NpgsqlBatchCommand> WritePaths(Dictionary<FileChange, Claim> applied)
    {
        List<FileChange> seen = [.. applied.Keys.Where(change => change.Seen is not null)];
        if (seen.Count > 0)
        {
            yield return Statement(
                LinkPaths,
                seen.Column(change => change.Seen!.PathKey),
                seen.Column(change => applied[change].SourceId),
                seen.Column(change => ContentIdOf(change, applied[change])),
                seen.Column(change => change.Seen!.Path),
                seen.Column(change => change.Seen!.Node),
                seen.Column(change => change is FileClaim ? null : change.Seen!.SizeBytes),
                seen.Column(change => change is FileClaim ? null : change.Seen!.Stamp),
                seen.Column(change => change.IsSettled)
            );
        }
    }

    private static long? ContentIdOf(FileChange change, Claim claim) =>
        change switch
        {
            FileNote note => note.ContentId,
            FileRevisit revisit => revisit.ContentId,
            _ => claim.SourceId,
        };
}

using Ingest.Sinks.Statements;
using Npgsql;
using static Ingest.Sinks.Ledger.LedgerSql;

namespace Ingest.Sinks.Ledger.Files;

/// <summary>Which pipelines of a database watch which folders.</summary>
internal static class WatchedFolders
{
    /// <summary>A pipeline that is down for an upgrade or a repair still wants the files that come meanwhile.</summary>
    public static readonly TimeSpan Memory = TimeSpan.FromHours(24);

    private const string Note = """
        insert into ingest.watched_folders values ($1, $2, $3, $4, $5, $6, $7, $8)
        on conflict (schema_name, layout_name, folder_id) do update
        set (path, includes, excludes, takes_all_names, skipped_folders, seen_at) = ($4, $5, $6, $7, $8, now())
        """;

    private const string Others = """
        select schema_name, layout_name, folder_id, path, includes, excludes, takes_all_names, skipped_folders
        from ingest.watched_folders
        where schema_name <> $1 and seen_at > now() - $2
        """;

    public static async Task NoteAsync(
        NpgsqlConnection connection,
        IEnumerable<WatchedFolder> folders,
        CancellationToken cancellation
    )
    {
        // One at a time, so that workers which note the same folders cannot deadlock.
        foreach (var folder in folders)
        {
            await connection.ExecuteAsync(ToStatement(folder), cancellation);
        }

        var dropOld = Statement("delete from ingest.watched_folders where seen_at < now() - $1", Memory);
        await connection.ExecuteAsync(dropOld, cancellation);
    }

    /// <summary>The folders of the pipelines that load into other schemas.</summary>
    public static Task<List<WatchedFolder>> ReadOthersAsync(
        NpgsqlConnection connection,
        string schema,
        CancellationToken cancellation
    ) => connection.QueryAsync(Statement(Others, schema, Memory), row => ReadFolder(connection, row), cancellation);

    private static WatchedFolder ReadFolder(NpgsqlConnection connection, NpgsqlDataReader row)
    {
        string[] Names(int column) => Array.ConvertAll(row.GetFieldValue<string[]>(column), connection.Restore);
        return new WatchedFolder(
            row.GetString(0),
            row.GetString(1),
            row.GetGuid(2),
            connection.Restore(row.GetString(3))
        )
        {
            Includes = Names(4),
            Excludes = Names(5),
            TakesAllNames = row.GetBoolean(6),
            SkippedFolders = Names(7),
        };
    }

    private static NpgsqlBatchCommand ToStatement(WatchedFolder folder) =>
        Statement(
            Note,
            folder.Schema,
            folder.LayoutName,
            folder.FolderId,
            folder.Path,
            folder.Includes,
            folder.Excludes,
            folder.TakesAllNames,
            folder.SkippedFolders
        );
}

using Npgsql;
using static Ingest.Sinks.Ledger.LedgerSql;

namespace Ingest.Sinks.Ledger.Files;

/// <summary>The ledger's notes of files that failed.</summary>
internal static class FailedPaths
{
    private const string Forget = """
        delete from ingest.source_entries
        where id = any(array(select source_id from ingest.files where path_key = any($1))) and state = 'failed'
        """;

    /// <summary>Removes the notes at these paths. Whatever was loaded from them stays.</summary>
    public static Task ForgetAsync(NpgsqlConnection connection, Guid[] pathKeys, CancellationToken cancellation) =>
        connection.ExecuteAsync(Statement(Forget, pathKeys), cancellation);
}

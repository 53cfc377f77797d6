using Ingest.Sinks.Statements;
using Npgsql;

namespace Ingest.Sinks.StoredTables;

/// <summary>Lets one transaction at a time change a schema's tables.</summary>
internal static class SchemaLock
{
    /// <summary>
    /// A change that queues behind a long query blocks all who come after it, so it gives up after two seconds and is
    /// tried again. A holder that freezes is thrown out. The last two settings fix how partition bounds are printed.
    /// </summary>
    private const string Take = """
        select set_config('idle_in_transaction_session_timeout', '15s', true),
               set_config('statement_timeout', '0', true),
               pg_advisory_xact_lock(hashtext('ingest.tables'), hashtext($1)),
               set_config('lock_timeout', '2s', true),
               set_config('timezone', 'UTC', true),
               set_config('datestyle', 'ISO', true)
        """;

    public static Task TakeAsync(NpgsqlConnection connection, string schema, CancellationToken cancellation) =>
        connection.ExecuteAsync(Take, [schema], cancellation);
}

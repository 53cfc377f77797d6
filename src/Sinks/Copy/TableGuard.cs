using Ingest.Sinks.Statements;
using Ingest.Sinks.StoredTables;
using Npgsql;

namespace Ingest.Sinks.Copy;

/// <summary>
/// Binary COPY has no types: a column that changed its type would take our bytes as nonsense. So each batch looks
/// first.
/// </summary>
internal static class TableGuard
{
    // A trigger's notices, which nobody reads during COPY, would fill the socket and stall both ends.
    private const string SignaturesQuery = $"""
        select (select string_agg(concat_ws(' ', attname, atttypid, atttypmod, attnotnull, atthasdef),
                                  ',' order by attnum)
                from pg_attribute
                where attrelid = relation and attnum > 0 and not attisdropped)
               || ' ' || relation::oid
               || {StoredTable.MayDeferChecks}
               || {StoredTable.HasBeforeTrigger}
               || (select count(*) from pg_index where indrelid = relation and (indisunique or indisexclusion)),
               set_config('client_min_messages', 'error', true)
        from unnest($1) with ordinality as given(name, place), to_regclass(name) relation
        order by place
        """;

    /// <returns>
    /// For each table a text that changes with its columns, triggers and keys; null if it is missing.
    /// </returns>
    public static async Task<string?[]> ReadSignaturesAsync(
        NpgsqlConnection connection,
        IEnumerable<string> quotedNames,
        CancellationToken cancellation
    )
    {
        string[] names = [.. quotedNames];
        return
        [
            .. await connection.QueryAsync(SignaturesQuery, [names], row => row.GetOrDefault<string>(0), cancellation),
        ];
    }

    /// <summary>
    /// Takes the lock that COPY would, which keeps ALTER out until the commit, and then compares. It is one round trip.
    /// </summary>
    public static async Task<bool> LockAndCheckAsync(
        NpgsqlConnection connection,
        CopyTarget[] targets,
        CancellationToken cancellation
    )
    {
        var names = Array.ConvertAll(targets, target => target.QuotedName);
        await using var batch = new NpgsqlBatch(connection)
        {
            BatchCommands =
            {
                new($"LOCK TABLE ONLY {string.Join(", ONLY ", names)} IN ROW EXCLUSIVE MODE"),
                new(SignaturesQuery) { Parameters = { new NpgsqlParameter<string[]> { TypedValue = names } } },
            },
        };
        try
        {
            await using var reader = await batch.ExecuteReaderAsync(cancellation);
            foreach (var target in targets)
            {
                var hasRow = await reader.ReadAsync(cancellation);
                if (!hasRow || reader.GetOrDefault<string>(0) != target.Signature)
                {
                    return false;
                }
            }

            return true;
        }
        catch (PostgresException error)
            when (error.SqlState is PostgresErrorCodes.UndefinedTable or PostgresErrorCodes.InvalidSchemaName)
        {
            return false;
        }
    }
}

using Ingest.Parsers.Diagnostics;
using Npgsql;

namespace Ingest.Sinks.Ledger;

/// <summary>
/// Creates the schema <c>ingest</c> and brings it up to date. Scripts that share a number make one version.
/// </summary>
internal static class LedgerMigrations
{
    private const string ResourcePrefix = "migrations/";

    /// <summary>CREATE SCHEMA IF NOT EXISTS would want the privilege even where an administrator has made it.</summary>
    private const string CreateLedger = """
        do $$ begin if to_regnamespace('ingest') is null then create schema ingest; end if; end $$;
        create table ingest.migrations (version integer primary key, applied_at timestamptz not null default now());
        """;

    private static readonly (int Version, string Resource)[] Scripts =
    [
        .. typeof(LedgerMigrations)
            .Assembly.GetManifestResourceNames()
            .Where(name => name.StartsWith(ResourcePrefix, StringComparison.Ordinal))
            .Order(StringComparer.Ordinal)
            .Select(name => (int.Parse(name.AsSpan(ResourcePrefix.Length, 3)), name)),
    ];

    public static int LatestVersion => Scripts[^1].Version;

    /// <summary>Safe to call from any number of workers at once. A current ledger is only read.</summary>
    /// <exception cref="UsageException">A newer release has migrated the ledger.</exception>
    public static async Task ApplyAsync(NpgsqlConnection connection, CancellationToken cancellation)
    {
        if (await ReadVersionAsync(connection, cancellation) == LatestVersion)
        {
            return;
        }

        await using var transaction = await LedgerSql.BeginAsync(connection, cancellation);
        await connection.ExecuteAsync(
            LedgerSql.Statement("select pg_advisory_xact_lock(hashtext('ingest.migrations'), 0)"),
            cancellation
        );
        var version = await ReadVersionAsync(connection, cancellation);
        if (version == LatestVersion)
        {
            await transaction.CommitAsync(cancellation);
            return;
        }

        if (version == 0)
        {
            await RunScriptAsync(connection, CreateLedger, cancellation);
            await MigrateAsync(connection, version, cancellation);
        }
        else
        {
            var privileges = await LedgerPrivileges.ActAsOwnerAsync(connection, cancellation);
            await MigrateAsync(connection, version, cancellation);
            await privileges.ExtendAsync(cancellation);
        }

        await transaction.CommitAsync(cancellation);
    }

    /// <summary>The ledger's version, or 0 if the database has none.</summary>
    /// <exception cref="UsageException">A newer release has migrated the ledger.</exception>
    public static async Task<int> ReadVersionAsync(NpgsqlConnection connection, CancellationToken cancellation)
    {
        // Unlike to_regclass, a query of the catalogue sees what another worker committed while we waited for the lock.
        var tables = await connection.QueryAsync(
            LedgerSql.Statement("select 1 from pg_tables where schemaname = 'ingest' and tablename = 'migrations'"),
            _ => true,
            cancellation
        );
        if (tables.Count == 0)
        {
            return 0;
        }

        var versions = await connection.QueryAsync(
            LedgerSql.Statement("select max(version) from ingest.migrations"),
            row => row.GetInt32(0),
            cancellation
        );
        if (versions[0] > LatestVersion)
        {
            throw new UsageException(
                $"The ledger in this database is at version {versions[0]}, "
                    + $"and this release of Ingest knows versions up to {LatestVersion}. "
                    + "A newer release has used the database: upgrade Ingest here too."
            );
        }

        return versions[0];
    }

    private static async Task MigrateAsync(NpgsqlConnection connection, int from, CancellationToken cancellation)
    {
        foreach (var migration in Scripts.Where(script => script.Version > from).GroupBy(script => script.Version))
        {
            foreach (var (_, resource) in migration)
            {
                var stream = typeof(LedgerMigrations).Assembly.GetManifestResourceStream(resource)!;
                using var reader = new StreamReader(stream);
                await RunScriptAsync(connection, await reader.ReadToEndAsync(cancellation), cancellation);
            }

            var note = LedgerSql.Statement("insert into ingest.migrations (version) values ($1)", migration.Key);
            await connection.ExecuteAsync(note, cancellation);
        }
    }

    private static async Task RunScriptAsync(NpgsqlConnection connection, string sql, CancellationToken cancellation)
    {
        await using var command = new NpgsqlCommand(sql, connection);
        await command.ExecuteNonQueryAsync(cancellation);
    }
}

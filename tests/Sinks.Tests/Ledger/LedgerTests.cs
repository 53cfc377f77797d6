using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Records;
using Ingest.Sinks.Ledger;

namespace Ingest.Sinks.Tests.Ledger;

public sealed class LedgerTests
{
    private const string NewSource =
        "insert into ingest.source_entries (schema_name, name, state) values ('s', 'a', 'loading') returning id";

    [Fact]
    public async Task Workers_that_start_together_migrate_once()
    {
        await using var database = await TestDatabase.CreateAsync();

        await Task.WhenAll(Enumerable.Range(0, 6).Select(_ => MigrateAsync(database)));

        Assert.Equal(
            LedgerMigrations.LatestVersion,
            await database.ScalarAsync<long>("select count(*) from ingest.migrations")
        );
    }

    [Fact]
    public async Task Older_worker_refuses_a_newer_ledger()
    {
        await using var database = await TestDatabase.CreateAsync();
        await MigrateAsync(database);
        await database.ExecuteAsync("insert into ingest.migrations values (999)");

        var refusal = await Assert.ThrowsAsync<UsageException>(() => MigrateAsync(database));

        Assert.Matches("version 999.*upgrade Ingest", refusal.Message);
    }

    [Theory]
    [InlineData("sources", "id schema_name name state records_loaded bytes_rejected first_seen_at loaded_at")]
    [InlineData("rejects", "source_id start_offset byte_count reason data")]
    public async Task Public_view_starts_with_the_promised_columns(string view, string columns)
    {
        await using var database = await TestDatabase.CreateAsync();
        await MigrateAsync(database);

        var found = await database.RowsAsync(
            $"select attname from pg_attribute where attrelid = 'ingest.{view}'::regclass order by attnum"
        );

        Assert.StartsWith(columns, string.Join(' ', found));
    }

    [Fact]
    public async Task Guarantees_page_names_every_table_and_every_column_of_the_views()
    {
        await using var database = await TestDatabase.CreateAsync();
        await MigrateAsync(database);
        var page = await File.ReadAllTextAsync(Repository.PathOf("docs/internals/guarantees.md"));

        var names = await database.RowsAsync(
            """
            select tablename from pg_tables where schemaname = 'ingest'
            union select attname from pg_attribute
            where attrelid in ('ingest.sources'::regclass, 'ingest.rejects'::regclass)
            """
        );

        Assert.All(names, name => Assert.Contains($"`{name}`", page));
    }

    [Fact]
    public async Task Ranges_committed_at_once_in_any_order_merge_into_one()
    {
        await using var database = await TestDatabase.CreateAsync();
        await MigrateAsync(database);
        var claim = new Claim(await database.ScalarAsync<long>(NewSource), 0);

        await Parallel.ForEachAsync(
            Enumerable.Range(0, 60).Select(number => number * 37 % 60),
            new ParallelOptions { MaxDegreeOfParallelism = 4 },
            async (number, _) =>
                Assert.Empty(
                    await RecordAsync(database, claim, new SourceRange(number * 10, (number + 1) * 10, number + 1))
                )
        );

        Assert.Equal(
            ["0|600|60"],
            await database.RowsAsync("select start_offset, end_offset, end_index from ingest.source_ranges")
        );
        Assert.Equal(60, await database.ScalarAsync<long>("select records_loaded from ingest.sources"));
    }

    [Theory]
    [InlineData("update ingest.source_entries set epoch = epoch + 1")]
    [InlineData("delete from ingest.source_entries")]
    public async Task Claim_is_lost_when_its_source_is_claimed_again_or_forgotten(string change)
    {
        await using var database = await TestDatabase.CreateAsync();
        await MigrateAsync(database);
        var claim = new Claim(await database.ScalarAsync<long>(NewSource), 0);
        await database.ExecuteAsync(change);

        Assert.Equal([claim], await RecordAsync(database, claim, new SourceRange(0, 10)));
        Assert.Empty(await database.RowsAsync("table ingest.source_ranges"));
    }

    [Fact]
    public async Task Reject_is_stored_whatever_its_reason_quotes()
    {
        await using var database = await TestDatabase.CreateAsync();
        await MigrateAsync(database);
        await using var connection = await database.Database.ConnectAsync(default);

        await RejectLedger.WriteAsync(
            connection,
            [
                new Reject(new RecordKey(1, 2, 3), 4, RejectKind.Junk, "a\0b\ud800", [0xff])
                {
                    Field = "f",
                    FieldOffset = 5,
                },
            ],
            default
        );

        Assert.Equal(
            ["1|2|3|4|junk|a\\0b\ufffd|\\xff|f|5|"],
            await database.RowsAsync(
                "select source_id, start_offset, position, byte_count, kind, reason, data, field, "
                    + "field_offset, field_bytes from ingest.rejects"
            )
        );
    }

    private static async Task MigrateAsync(TestDatabase database)
    {
        await using var connection = await database.Database.ConnectAsync(default);
        await LedgerMigrations.ApplyAsync(connection, default);
    }

    private static Task<IReadOnlyList<Claim>> RecordAsync(TestDatabase database, Claim claim, SourceRange range) =>
        database.Database.InTransactionAsync(
            (transaction, token) =>
                SourceLedger.RecordAsync(
                    transaction.Connection!,
                    [new LedgerEntry(claim, range, new DecodeCounts(1, 10, 0, 0))],
                    [],
                    token
                ),
            default
        );
}

using System.Collections.Immutable;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Records;
using Ingest.Parsers.State;
using Ingest.Sinks.Ledger;

namespace Ingest.Sinks.Tests.Ledger;

public sealed class RejectContextsTests
{
    private const string Counts = """
        select (select count(*) from ingest.reject_contexts), count(r.context), count(c.hash)
        from ingest.reject_entries r
        left join ingest.reject_contexts c on c.source_id = r.source_id and c.hash = r.context
        """;

    [Fact]
    public async Task Context_that_rejects_share_is_kept_once_and_goes_with_the_last_of_them()
    {
        await using var database = await TestDatabase.CreateAsync();
        await StoreAsync(database, [RejectAt(0, [1]), RejectAt(1, [1]), RejectAt(2, [2]), RejectAt(3, overhang: null)]);
        Assert.Equal(["2|3|3"], await database.RowsAsync(Counts));

        await database.ExecuteAsync("delete from ingest.rejects where start_offset > 0");

        Assert.Equal(["1|1|1"], await database.RowsAsync(Counts));
    }

    [Fact]
    public async Task Rejects_past_the_limit_are_marked_as_having_had_a_context()
    {
        await using var database = await TestDatabase.CreateAsync();

        await StoreAsync(database, [.. Enumerable.Range(0, 3).Select(at => RejectAt(at, new byte[(16 << 20) + at]))]);

        Assert.Equal(["2|3|2"], await database.RowsAsync(Counts));
    }

    [Fact]
    public void Rejects_of_a_full_map_do_not_each_copy_it()
    {
        var keys = Enumerable.Range(0, 10_000);
        var entries = keys.ToImmutableSortedDictionary(key => (long)key, key => StateValue.Of(key));
        ReadContext NewContext() => new(new StateSnapshot(1, [new VariableSnapshot(StateValue.Unknown, entries)]));
        var rejects = keys.Take(1000).Select(at => RejectAt(at, null) with { Context = NewContext() }).ToList();

        var before = GC.GetAllocatedBytesForCurrentThread();
        var hashes = RejectContexts.HashesOf(rejects);

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 2 << 20);
        Assert.NotEqual(Guid.Empty, Assert.Single(hashes.Distinct()));
    }

    private static Reject RejectAt(long offset, byte[]? overhang) =>
        new(new RecordKey(1, offset), 1, RejectKind.Junk, "junk", [0]) { Context = new(Overhang: overhang) };

    private static async Task StoreAsync(TestDatabase database, List<Reject> rejects)
    {
        await using var connection = await database.Database.ConnectAsync(default);
        await LedgerMigrations.ApplyAsync(connection, default);
        await RejectLedger.WriteAsync(connection, rejects, default);
        await RejectContexts.WriteAsync(connection, rejects, default);
    }
}

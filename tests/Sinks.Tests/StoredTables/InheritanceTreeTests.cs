using Ingest.Sinks.StoredTables;

namespace Ingest.Sinks.Tests.StoredTables;

public sealed class InheritanceTreeTests
{
    private const string Tables = """
        create table ranged (n int) partition by range (n);
        create table ranged_low partition of ranged for values from (0) to (10) partition by range (n);
        create table ranged_lowest partition of ranged_low for values from (0) to (5);
        create table plain (n int);
        create table heir () inherits (plain);
        create table unrelated (n int);
        """;

    private const string Roots = "select oid from pg_class where relname in ('ranged', 'plain')";

    [Fact]
    public async Task Descendants_are_found_at_any_depth_under_their_root() =>
        Assert.Equal(
            ["plain|heir", "plain|plain", "ranged|ranged", "ranged|ranged_low", "ranged|ranged_lowest"],
            await ListAsync(InheritanceTree.WithDescendants(Roots))
        );

    [Fact]
    public async Task Table_that_only_inherits_is_no_partition() =>
        Assert.Equal(
            ["plain|plain", "ranged|ranged", "ranged|ranged_low", "ranged|ranged_lowest"],
            await ListAsync(InheritanceTree.WithPartitions(Roots))
        );

    private static async Task<List<string>> ListAsync(string tree)
    {
        await using var database = await TestDatabase.CreateAsync();
        await database.ExecuteAsync(Tables);
        var rows = await database.RowsAsync($"{tree} select root::regclass, oid::regclass from tree");
        return [.. rows.Order(StringComparer.Ordinal)];
    }
}

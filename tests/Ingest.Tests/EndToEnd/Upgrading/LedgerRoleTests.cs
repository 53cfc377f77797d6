using Ingest.Sinks.Ledger;
using Ingest.Tests.EndToEnd.Storage;

namespace Ingest.Tests.EndToEnd.Upgrading;

/// <summary>The roles that could use the last release's ledger can use today's.</summary>
public sealed class LedgerRoleTests
{
    private const string Version = "select max(version) from ingest.migrations";

    [Fact]
    public async Task Owner_goes_on_after_an_administrator_has_migrated_the_ledger()
    {
        await using var log = await ReadingLog.CreateAsync();
        var owner = await CreateRoleAsync(log, $"create on database {log.Db.Name}");
        await LoadWithLastReleaseAsync(log, owner);

        (await log.LoadAsync(log.Write("b.bin", 2))).Expect(0);
        (await log.LoadAsync(log.Write("c.bin", 3), "--db", owner)).Expect(0);

        Assert.Equal("3|3|24|0|0", await log.CountsAsync());
    }

    [Fact]
    public async Task Role_with_grants_is_told_who_can_migrate_and_then_goes_on()
    {
        await using var log = await ReadingLog.CreateAsync();
        await LoadWithLastReleaseAsync(log, log.Db.Url);
        var loader = await CreateRoleAsync(
            log,
            "usage on schema ingest, meter",
            "select, insert, update, delete on all tables in schema ingest, meter",
            "usage on all sequences in schema ingest"
        );

        var early = await log.LoadAsync(log.Write("b.bin", 2), "--db", loader);
        Assert.Contains("only its owner", early.Expect(3).Error);

        (await log.LoadAsync(log.Write("empty.bin", Array.Empty<int>()))).Expect(0);
        (await log.LoadAsync(log.Write("b.bin", 2), "--db", loader)).Expect(0);

        Assert.Equal(LedgerMigrations.LatestVersion, await log.Db.ScalarAsync<int>(Version));
        Assert.Equal("2|2|16|0|0", await log.CountsAsync());
    }

    [Fact]
    public async Task Looking_needs_only_the_right_to_read_and_migrates_nothing()
    {
        await using var log = await ReadingLog.CreateAsync();
        await LoadWithLastReleaseAsync(log, log.Db.Url);
        var reader = await CreateRoleAsync(
            log,
            "usage on schema ingest, meter",
            "select on all tables in schema ingest, meter"
        );

        Assert.Contains("a.bin", (await log.Ingest.RunAsync("status", "--db", reader)).Expect(0).Out);
        (await log.Ingest.RunAsync("rejects", "a.bin", "--db", reader)).Expect(0);

        Assert.Equal(1, await log.Db.ScalarAsync<int>(Version));
    }

    private static async Task LoadWithLastReleaseAsync(ReadingLog log, string url)
    {
        await using var release = new CommandRunner(url) { Program = await Release.Last.Program };
        (await release.RunProcessAsync("load", log.Write("a.bin", 1), "--layout", log.Layout)).Expect(0);
    }

    /// <returns>The URL that logs in as the role.</returns>
    private static async Task<string> CreateRoleAsync(ReadingLog log, params string[] privileges)
    {
        var role = $"role_{Guid.NewGuid():N}";
        var grants = privileges.Select(privilege => $"grant {privilege} to {role};");
        await log.Db.ExecuteAsync($"create role {role} login password 'secret'; {string.Concat(grants)}");
        return $"postgres://{role}:secret@127.0.0.1:{log.Db.Server.Port}/{log.Db.Name}";
    }
}

namespace Ingest.Tests.Commands.Ledger;

public sealed class ReplayedTableTests
{
    private const string Layout = """
        meta: {id: log}
        seq: [{id: messages, type: message, repeat: eos}]
        types:
          message:
            seq:
              - {id: kind, type: u1}
              - {id: taken_at, type: u2be, -as: timestamp, -unit: day}
              - {id: body, size: 1, type: {switch-on: kind, cases: {1: reading}}}
          reading: {seq: [{id: level, type: u1}]}
          alarm: {seq: [{id: level, type: u1}]}
        """;

    [Theory]
    [InlineData("")]
    [InlineData("--partition-by Taken_At")]
    public async Task Replay_makes_a_table_as_the_pipeline_would(string replayOptions)
    {
        await using var db = await TestDatabase.CreateAsync();
        await using var ingest = new CommandRunner(db.Url);
        var older = ingest.Folder.Write("old.ksy", Layout);
        var newer = ingest.Folder.Write("new.ksy", Layout.Replace("{1: reading}", "{1: reading, 2: alarm}"));
        string[] options =
        [
            "--partition-by",
            "taken_at",
            "--partition-interval",
            "day",
            "--index",
            "Level,taken_at",
            "--index",
            "reading._offset",
        ];

        // Day 20,480 since 1970 is 27 January 2026.
        var first = ingest.Folder.Write("a.bin", [1, 0x50, 0x00, 5, 2, 0x50, 0x00, 6]);
        (await ingest.RunAsync(["load", first, "--layout", older, .. options])).Expect(0);
        var given = replayOptions.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        (await ingest.RunAsync(["replay", "--layout", newer, .. given])).Expect(0);

        Assert.Equal(["6"], await db.RowsAsync("select level from log.alarm__2026_01_27"));
        Assert.Equal(
            ["(level, taken_at)"],
            await db.RowsAsync(@"select substring(indexdef from '\(.*') from pg_indexes where tablename = 'alarm'")
        );

        var second = ingest.Folder.Write("b.bin", [2, 0x50, 0x01, 7]);
        var load = await ingest.RunAsync(["load", second, "--layout", newer, .. options]);
        Assert.DoesNotContain("Indexed", load.Expect(0).Error);
    }
}

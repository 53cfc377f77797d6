using System.Diagnostics;
using Ingest.TestSupport.Workloads;
using static Ingest.Tests.Sources.Files.FileScenario;

namespace Ingest.Tests.Sources.Files.Watching;

public sealed class FindingFilesTests
{
    private static byte[] Small(int seed) => Workload.Fixed.Generate(5, seed).Bytes;

    [Fact]
    public async Task Scanning_alone_finds_files_in_subfolders_whatever_their_names_and_dates()
    {
        await using var scenario = await CreateAsync();
        scenario.Write("z", Small(1));
        var worker = await scenario.WatchAsync("--scan-only");
        await scenario.AwaitSourcesAsync(worker, "z loaded 5");

        File.SetLastWriteTimeUtc(
            scenario.Write("a/b/old", Small(2)),
            new DateTime(1971, 1, 1, 0, 0, 0, DateTimeKind.Utc)
        );
        File.SetLastWriteTimeUtc(
            scenario.Write("future", Small(3)),
            new DateTime(2099, 1, 1, 0, 0, 0, DateTimeKind.Utc)
        );
        scenario.Write("it's [1]*\n日誌", Small(4));

        await scenario.AwaitSourcesAsync(
            worker,
            "a/b/old loaded 5",
            "future loaded 5",
            "it's [1]*\n日誌 loaded 5",
            "z loaded 5"
        );
    }

    [Fact]
    public async Task File_events_find_files_between_scans()
    {
        await using var scenario = await CreateAsync();
        scenario.Write("first", Small(1));
        var worker = await scenario.WatchAsync("--scan-interval", "1h");
        await scenario.AwaitSourcesAsync(worker, "first loaded 5");

        scenario.Write("second", Small(2));
        scenario.Write("../elsewhere/third", Small(3));
        Directory.Move(scenario.PathOf("../elsewhere"), scenario.PathOf("moved"));

        await scenario.AwaitSourcesAsync(worker, "first loaded 5", "moved/third loaded 5", "second loaded 5");
    }

    [Fact]
    public async Task Name_that_is_not_utf8_is_loaded_and_moved()
    {
        await using var scenario = await CreateAsync();
        scenario.Write("plain", Small(1));
        using var rename = Process.Start(
            new ProcessStartInfo("sh", ["-c", @"mv plain $(printf 'caf\351')"]) { WorkingDirectory = scenario.Inbox }
        )!;
        await rename.WaitForExitAsync();

        var worker = await scenario.WatchAsync("--after", "move", "--done-dir", scenario.PathOf("../done"));

        await worker.WaitForLogAsync("Moved");
        Assert.Equal(5, await scenario.CountAsync("logs.readings"));
        Assert.Empty(Directory.GetFileSystemEntries(scenario.Inbox));
    }

    [Theory]
    [InlineData("", "a.log b.bin old/d.log sub/c.log")]
    [InlineData("--include *.log --exclude old", "a.log sub/c.log")]
    [InlineData("--include sub/* --include b.?in", "b.bin sub/c.log")]
    [InlineData("--include **/*.log --exclude old/*", "a.log sub/c.log")]
    [InlineData("--all-names --exclude *.log --exclude *.bin", ".git/f .hidden e.part g.ksy")]
    public async Task Patterns_pick_files_and_temporary_and_hidden_names_are_skipped(string flags, string expected)
    {
        await using var scenario = await CreateAsync();
        foreach (var (seed, name) in "a.log b.bin sub/c.log old/d.log e.part .hidden .git/f g.ksy".Split(' ').Index())
        {
            scenario.Write(name, Small(seed));
        }

        (await scenario.LoadAsync(".", flags.Split(' ', StringSplitOptions.RemoveEmptyEntries))).Expect(0);

        Assert.Equal(expected.Split(' ').Select(name => $"{name} loaded 5"), await scenario.SourcesAsync());
    }

    [Fact]
    public async Task Files_of_an_embedded_server_are_never_input()
    {
        await using var scenario = await CreateAsync();
        foreach (
            var (
                seed,
                name
            ) in "db/users.lock db/control.lock db/server.log db/cluster/base/1 db/mine cluster/server.log"
                .Split(' ')
                .Index()
        )
        {
            scenario.Write(name, Small(seed));
        }

        (await scenario.LoadAsync(".", "--all-names")).Expect(0);

        Assert.Equal(["cluster/server.log loaded 5", "db/mine loaded 5"], await scenario.SourcesAsync());
    }

    [Fact]
    public async Task Finished_files_are_not_read_again_after_a_restart()
    {
        await using var scenario = await CreateAsync();
        await scenario.LoadAsync("a", Small(1));
        await scenario.LoadAsync("b", Small(1));

        // A file that is read with this layout fails.
        scenario.UseLayout(File.ReadAllText(scenario.Layout).Replace("contents: SLOG", "contents: NOPE"));
        scenario.Write("c", Small(2));
        var worker = await scenario.WatchAsync();

        await scenario.AwaitSourcesAsync(worker, "a loaded 5", "b duplicate 0", "c failed 0");
    }

    [Fact]
    public async Task File_changed_behind_its_old_size_and_date_is_noticed()
    {
        await using var scenario = await CreateAsync();
        var date = new DateTime(2020, 1, 1, 0, 0, 0, DateTimeKind.Utc);
        File.SetLastWriteTimeUtc(scenario.Write("a", Small(1)), date);
        (await scenario.LoadAsync("a")).Expect(0);

        File.SetLastWriteTimeUtc(scenario.Write("a", Small(2)), date);

        await scenario.AwaitSourcesAsync(await scenario.WatchAsync(), "a loaded 5", "a loaded 5");
    }

    [Fact]
    public async Task Unreadable_and_bad_files_do_not_hold_up_the_others_and_are_tried_again()
    {
        await using var scenario = await CreateAsync();
        scenario.Write("bad", With(Small(1), 0, 0xff));
        scenario.Write("good", Small(2));
        File.CreateSymbolicLink(scenario.PathOf("dangling"), "absent");
        using var locked = new FileStream(
            scenario.Write("locked", Small(3)),
            FileMode.Open,
            FileAccess.Write,
            FileShare.None
        );
        var worker = await scenario.WatchAsync();
        await scenario.AwaitSourcesAsync(worker, "bad failed 0", "good loaded 5");
        await worker.WaitForLogAsync("Cannot read .*locked");

        locked.Close();
        scenario.Write("bad", Small(1));

        await scenario.AwaitSourcesAsync(worker, "bad loaded 5", "good loaded 5", "locked loaded 5");
    }

    [Fact]
    public async Task Failed_file_is_tried_again_when_the_layout_changes()
    {
        await using var scenario = await CreateAsync();
        scenario.Write("a", With(Small(1), 0, (byte)'B'));
        (await scenario.LoadAsync("a")).Expect(1);

        scenario.UseLayout(File.ReadAllText(scenario.Layout).Replace("contents: SLOG", "contents: BLOG"));

        await scenario.AwaitSourcesAsync(await scenario.WatchAsync(), "a loaded 5");
    }

    [Fact]
    public async Task Folder_that_goes_away_is_waited_for()
    {
        await using var scenario = await CreateAsync();
        var worker = await scenario.WatchAsync();
        await worker.WaitForLogAsync("the folder");

        Directory.Delete(scenario.Inbox);
        await worker.WaitForLogAsync("Cannot list");
        scenario.Write("a", Small(1));

        await scenario.AwaitSourcesAsync(worker, "a loaded 5");
    }
}

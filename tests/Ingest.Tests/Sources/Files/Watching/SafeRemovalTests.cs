using System.Text.RegularExpressions;
using Ingest.TestSupport.Workloads;
using static Ingest.Tests.Sources.Files.NumberedLog;

namespace Ingest.Tests.Sources.Files.Watching;

/// <summary>A file is moved or deleted only while the database holds it as it is, for everyone who wants it.</summary>
public sealed class SafeRemovalTests
{
    private const string BeforeRemoval = "byte_count > length(data)";

    [Fact]
    public async Task Change_that_came_with_growth_in_the_middle_of_a_large_file_is_loaded_before_it_is_deleted()
    {
        await using var scenario = await CreateScenarioAsync();
        await scenario.LoadAsync("a", Range(0, 600_000));
        scenario.Patch("a", 300_000 * RecordBytes, Of([777_777]));
        scenario.Append("a", Of([600_000]));

        await AwaitGoneAsync(scenario, await scenario.WatchAsync("--after", "delete"), "a");

        Assert.Equal(1, await scenario.CountAsync("logs.records where n = 777777"));
    }

    [Fact]
    public async Task File_that_takes_the_place_of_a_verified_one_is_loaded_before_it_is_deleted()
    {
        await using var scenario = await CreateScenarioAsync();
        await using var proxy = new FaultyProxy(scenario.Database);
        var worker = await scenario.WatchAsync("--db", proxy.Url, "--after", "delete");
        using (var hold = proxy.Hold(BeforeRemoval))
        {
            scenario.Write("a", Range(0, 10));
            await hold.Reached.WaitAsync(Eventually.Deadline);
            File.Move(scenario.Write("../next", Range(10, 10)), scenario.PathOf("a"), overwrite: true);
        }

        await scenario.AwaitCountAsync(worker, "logs.records", 20);
        await AwaitGoneAsync(scenario, worker, "a");
    }

    [Theory]
    [InlineData("--skip-junk")]
    [InlineData("--skip-junk=false")]
    public async Task File_of_which_no_record_was_stored_is_kept(string flag)
    {
        await using var scenario = await CreateScenarioAsync();
        scenario.Write("junk", [1, 2, 3, 4, 5, 6, 7, 8, 9, 200]);

        var worker = await scenario.WatchAsync("--after", "delete", flag);

        await worker.WaitForLogAsync("Kept .*junk, as no record of it was stored");
        Assert.True(File.Exists(scenario.PathOf("junk")));
    }

    [Fact]
    public async Task File_whose_records_pass_for_padding_is_kept_and_an_empty_log_is_deleted()
    {
        await using var scenario = await CreateScenarioAsync();
        scenario.UseLayout(
            NumberedLog
                .Layout.Replace("[{id: records", "[{id: count, type: u1}, {id: records")
                .Replace("repeat: eos}", "repeat: expr, repeat-expr: count}, {size-eos: true}")
        );
        scenario.Write("uncounted", [0, .. Range(0, 100)]);
        scenario.Write("empty", [0, 255, 255]);

        var worker = await scenario.WatchAsync("--after", "delete");

        await worker.WaitForLogAsync("Kept .*uncounted, as no record of it was stored");
        await AwaitGoneAsync(scenario, worker, "empty");
    }

    [Fact]
    public async Task Two_layouts_for_the_same_files_and_schema_draw_a_warning_and_may_not_delete()
    {
        await using var scenario = await CreateScenarioAsync();
        scenario.Write("a.ksy", System.Text.Encoding.UTF8.GetBytes(NumberedLog.Layout));
        scenario.Write("b.ksy", "{meta: {id: bytes}, seq: [{id: octets, type: u1, repeat: eos}]}"u8);
        var settings = scenario.Write(
            "settings.conf",
            """
            watch: .
            pipelines: {a: {layout: a.ksy}, b: {layout: b.ksy}}
            """u8
        );

        var refusal = await scenario.Ingest.RunAsync("run", "--config", settings, "--after", "delete");

        Assert.Contains("only one of them would store it", refusal.Expect(2).Error);
        await scenario.Ingest.Start("run", "--config", settings).WaitForLogAsync("only one of them would store it");
    }

    [Fact]
    public async Task File_that_another_layout_loaded_is_kept()
    {
        await using var scenario = await CreateScenarioAsync();
        await scenario.LoadAsync("a", Range(0, 10));
        scenario.UseLayout(NumberedLog.Layout.Replace("endian: le", "endian: be"));

        var worker = await scenario.WatchAsync("--after", "delete");

        await worker.WaitForLogAsync("Kept .*a, as its rows were made by another version of the layout");
        Assert.True(File.Exists(scenario.PathOf("a")));
    }

    [Theory]
    [InlineData("truncate logs.fix", true)]
    [InlineData("delete from logs.metric", true)]
    [InlineData("truncate logs.header", true)]
    [InlineData("truncate logs.fix", false)]
    public async Task One_emptied_table_stops_a_worker_before_it_deletes_or_adds(string removal, bool isKnownFile)
    {
        await using var scenario = await FileScenario.CreateAsync(Workload.Tagged);
        var log = Workload.Tagged.Generate(300);
        var worker = await scenario.WatchAsync("--after", "delete");
        scenario.Write("a", log.Bytes);
        await scenario.AwaitSourcesAsync(worker, "a loaded 300");
        await AwaitGoneAsync(scenario, worker, "a");

        await scenario.Database.ExecuteAsync(removal);
        scenario.Write("b", isKnownFile ? log.Bytes : Workload.Tagged.Generate(300, seed: 2).Bytes);

        Assert.Contains($"{removal.Split(' ')[^1]} was emptied", (await worker.WaitForExitAsync()).Expect(2).Error);
        Assert.Contains("ingest forget", (await scenario.LoadAsync("b")).Expect(2).Error);
        (await scenario.LoadAsync("b", "--allow-emptied-tables")).Expect(0);
    }

    [Fact]
    public async Task Known_file_is_deleted_only_while_a_row_of_it_is_left_or_rows_may_go()
    {
        await using var scenario = await CreateScenarioAsync();
        await scenario.LoadAsync("gone", Range(0, 10));
        await scenario.LoadAsync("there", Range(10, 10));
        await scenario.Database.ExecuteAsync("delete from logs.records where n < 10");

        var worker = await scenario.WatchAsync("--after", "delete");

        await worker.WaitForLogAsync("Kept .*gone, as it was loaded before, and no row of it is left");
        await AwaitGoneAsync(scenario, worker, "there");
        await worker.StopAsync();
        worker = await scenario.WatchAsync("--after", "delete", "--allow-emptied-tables");
        await AwaitGoneAsync(scenario, worker, "gone");
    }

    [Fact]
    public async Task File_that_another_worker_has_put_in_its_done_folder_stays_there()
    {
        await using var scenario = await CreateScenarioAsync();
        scenario.Write("a", Range(0, 10));
        var mover = await scenario.WatchAsync(
            "--schema",
            "other",
            "--after",
            "move",
            "--done-dir",
            scenario.PathOf("done"),
            "--exclude",
            "later"
        );
        await mover.WaitForLogAsync("Moved");

        var worker = await scenario.WatchAsync("--after", "delete");
        await scenario.AwaitCountAsync(worker, "logs.records", 10);
        scenario.Write("later", Range(10, 10));

        await AwaitGoneAsync(scenario, worker, "later");
        Assert.True(File.Exists(scenario.PathOf("done/a")));
    }

    [Fact]
    public async Task Password_file_in_the_folder_is_no_input()
    {
        await using var scenario = await CreateScenarioAsync();
        scenario.Ingest.Variables["PGPASSFILE"] = scenario.Write("passwords", "db:5432:*:ingest:secret\n"u8);

        await scenario.LoadAsync("a", Range(0, 10));
        (await scenario.LoadAsync(".")).Expect(0);

        Assert.Equal(["a loaded 10"], await scenario.SourcesAsync());
    }

    [Fact]
    public async Task Table_that_forget_empties_stops_nothing()
    {
        await using var scenario = await CreateScenarioAsync();
        await scenario.LoadAsync("a", Range(0, 10));

        (await scenario.Ingest.RunAsync("forget", scenario.PathOf("a"), "--yes")).Expect(0);

        (await scenario.LoadAsync("a")).Expect(0);
        await VerifyAsync(scenario, Enumerable.Range(0, 10));
    }

    [Fact]
    public async Task Tables_whose_ledger_is_gone_are_not_filled_twice()
    {
        await using var scenario = await CreateScenarioAsync();
        await scenario.LoadAsync("a", Range(0, 10));

        await scenario.Database.ExecuteAsync("drop schema ingest cascade");

        Assert.Contains("the ledger knows nothing of them", (await scenario.LoadAsync("a")).Expect(2).Error);
    }

    [Fact]
    public async Task File_stays_for_another_worker_that_wants_it_under_another_path_even_while_that_is_down()
    {
        await using var scenario = await CreateScenarioAsync();
        var above = Directory.CreateSymbolicLink(scenario.Ingest.Folder.PathOf("link"), scenario.PathOf("..")).FullName;
        string[] other =
        [
            "run",
            "--watch",
            above,
            "--layout",
            scenario.Layout,
            "--schema",
            "other",
            "--include",
            "*.both",
        ];
        await scenario.CreateTablesAsync();
        var first = scenario.Ingest.Start(other);
        await scenario.AwaitCountAsync(first, "ingest.watched_folders", 1);
        await first.StopAsync();
        scenario.Write("a.both", Range(0, 10));
        scenario.Write("b.mine", Range(10, 10));

        var worker = await scenario.WatchAsync("--after", "delete");
        await AwaitGoneAsync(scenario, worker, "b.mine");
        await worker.WaitForLogAsync("a.both stays until it is stored in the schema other");
        scenario.Ingest.Start(other);

        await AwaitGoneAsync(scenario, worker, "a.both");
        await VerifyAsync(scenario, Enumerable.Range(0, 10), "other");
    }

    [Fact]
    public async Task Two_pipelines_of_a_worker_both_get_every_file_and_leave_its_own_files_alone()
    {
        await using var scenario = await CreateScenarioAsync();
        scenario.Ingest.Variables["INGEST_SCHEMA"] = null;
        scenario.Write("format.yml", System.Text.Encoding.UTF8.GetBytes(NumberedLog.Layout));
        var settings = scenario.Write(
            "settings.conf",
            """
            layout: format.yml
            watch: .
            after: move
            pipelines:
              a: {schema: a, done-dir: done-a}
              b: {schema: b, done-dir: done-b}
            """u8
        );
        Enumerable.Range(0, 5).ToList().ForEach(file => scenario.Write($"{file}.bin", Range(10 * file, 10)));

        var worker = scenario.Ingest.Start("run", "--config", settings);

        await worker.WaitUntilAsync(
            () => Task.FromResult(Directory.GetFiles(scenario.Inbox).Length == 2),
            "the logs to go"
        );
        await VerifyAsync(scenario, Enumerable.Range(0, 50), "a");
        await VerifyAsync(scenario, Enumerable.Range(0, 50), "b");
        Assert.Equal(10, await scenario.CountAsync("ingest.sources"));
    }

    private static Task<Match> AwaitGoneAsync(FileScenario scenario, RunningCommand worker, string name) =>
        worker.WaitForLogAsync($"Deleted {Regex.Escape(scenario.PathOf(name))}");
}

using Ingest.TestSupport.Workloads;
using static Ingest.Tests.Sources.Files.FileScenario;

namespace Ingest.Tests.Sources.Files.Watching;

public sealed class ArrivingFilesTests
{
    private static readonly GeneratedLog Log = Workload.Fixed.Generate(300);
    private static readonly GeneratedLog Next = Workload.Fixed.Generate(200, seed: 2, firstIndex: 300);
    private static readonly string[] NeverQuiet = ["--quiet-time", "1h"];

    [Theory]
    [InlineData("fixed")]
    [InlineData("tagged")]
    public async Task Growing_file_is_followed_and_its_half_written_record_waits(string name)
    {
        var log = Workload.Named(name).Generate(300);
        await using var scenario = await CreateAsync(Workload.Named(name));
        scenario.Write("a", log.Bytes.AsSpan(0, 3));
        var worker = await scenario.WatchAsync(NeverQuiet);

        scenario.Append("a", log.Bytes.AsSpan(3..(log.Boundaries[100] + 9)));
        await scenario.AwaitSourcesAsync(worker, "a loading 100");
        Assert.Equal(0, await scenario.CountAsync("ingest.rejects"));

        scenario.Append("a", log.Bytes.AsSpan(log.Boundaries[100] + 9));
        await scenario.AwaitSourcesAsync(worker, "a loaded 300");
        await scenario.VerifyAsync(log.Answers);
    }

    [Fact]
    public async Task Truncated_record_is_rejected_when_quiet_and_withdrawn_on_growth()
    {
        await using var scenario = await CreateAsync();
        scenario.Write("a", Log.Bytes.AsSpan(0, Log.Boundaries[100] + 9));
        var worker = await scenario.WatchAsync();
        await scenario.AwaitCountAsync(worker, "ingest.sources where state = 'loaded' and bytes_rejected = 9", 1);

        scenario.Append("a", Log.Bytes.AsSpan(Log.Boundaries[100] + 9));

        await scenario.AwaitSourcesAsync(worker, "a loaded 300");
        await scenario.VerifyAsync(Log.Answers);
    }

    /// <summary>It shows the limit too: a change far from both ends goes unnoticed if the file grows with it.</summary>
    [Fact]
    public async Task Large_growing_file_is_not_read_again_from_its_start()
    {
        var log = Workload.Fixed.Generate(120_010);
        await using var scenario = await CreateAsync();
        await scenario.LoadAsync("a", log.Bytes[..log.Boundaries[120_000]]);

        scenario.Patch("a", log.Boundaries[60_000], new byte[40]);
        scenario.Append("a", log.Records(120_000, 10).Span);
        var worker = await scenario.WatchAsync();

        await scenario.AwaitSourcesAsync(worker, "a loaded 120010");
        await scenario.AwaitSettledAsync(worker);
        await scenario.VerifyAsync(log.Answers);
    }

    [Fact]
    public async Task Rotation_by_rename_and_later_compression_load_each_record_once()
    {
        await using var scenario = await CreateAsync();
        scenario.Write("log", Log.Bytes.AsSpan(0, Log.Boundaries[100]));
        var worker = await scenario.WatchAsync();
        await scenario.AwaitSourcesAsync(worker, "log loaded 100");

        File.Move(scenario.PathOf("log"), scenario.PathOf("log.1"));
        scenario.Append("log.1", Log.Records(100, 200).Span);
        scenario.Write("log", Next.Bytes);
        await scenario.AwaitCountAsync(worker, "logs.readings", 500);

        scenario.Write("log.1.gz", Gzip(Log.Bytes));
        File.Delete(scenario.PathOf("log.1"));
        await scenario.AwaitCountAsync(worker, "ingest.sources where name like '%.gz' and state = 'duplicate'", 1);
        await scenario.VerifyAsync(Log.Answers, Next.Answers);
    }

    [Fact]
    public async Task Rotation_by_copy_and_truncate_loads_each_record_once()
    {
        await using var scenario = await CreateAsync();
        scenario.Write("log", Log.Bytes.AsSpan(0, Log.Boundaries[100]));
        var worker = await scenario.WatchAsync();
        await scenario.AwaitSourcesAsync(worker, "log loaded 100");

        scenario.Append("log", Log.Records(100, 200).Span);
        scenario.Write("log.1", Log.Bytes);
        scenario.Write("log", []);
        scenario.Append("log", Next.Bytes);

        await scenario.AwaitCountAsync(worker, "logs.readings", 500);
        await scenario.AwaitSettledAsync(worker);
        await scenario.VerifyAsync(Log.Answers, Next.Answers);
    }

    [Fact]
    public async Task Hole_that_truncation_leaves_under_a_writer_is_warned_of_once()
    {
        await using var scenario = await CreateAsync();
        scenario.Patch(scenario.Write("log", []), 4000, Log.Records(100, 100).Span);

        Assert.Contains("they are a hole", (await scenario.LoadAsync("log", "--type", "reading")).Expect(0).Error);

        scenario.Append("log", Log.Records(200, 100).Span);
        Assert.DoesNotContain("hole", (await scenario.LoadAsync("log", "--type", "reading")).Expect(0).Error);
    }

    [Fact]
    public async Task Name_used_again_for_new_content_with_an_identical_header_is_a_new_source()
    {
        await using var scenario = await CreateAsync();
        scenario.Write("a", Log.Bytes);
        var worker = await scenario.WatchAsync(NeverQuiet);
        await scenario.AwaitSourcesAsync(worker, "a loaded 300");

        scenario.Write("a", Next.Bytes);

        await scenario.AwaitSourcesAsync(worker, "a loaded 200", "a loaded 300");
        await scenario.VerifyAsync(Log.Answers, Next.Answers);
    }

    [Fact]
    public async Task Slow_longer_upload_of_a_known_file_waits_and_then_adds_only_what_is_new()
    {
        await using var scenario = await CreateAsync();
        await scenario.LoadAsync("a", Log.Bytes[..Log.Boundaries[200]]);
        File.Delete(scenario.PathOf("a"));
        var worker = await scenario.WatchAsync();

        scenario.Write("b", Log.Bytes.AsSpan(0, Log.Boundaries[100] + 9));
        await scenario.AwaitSourcesAsync(worker, "a loaded 200", "b waiting 0");
        scenario.Append("b", Log.Bytes.AsSpan(Log.Boundaries[100] + 9));

        await scenario.AwaitSourcesAsync(worker, "a loaded 300");
        await scenario.VerifyAsync(Log.Answers);
    }

    [Fact]
    public async Task Waiting_copy_that_is_given_up_leaves_the_ledger()
    {
        await using var scenario = await CreateAsync();
        await scenario.LoadAsync("../a", Log.Bytes);
        File.Delete(scenario.PathOf("../a"));
        scenario.Write("b", Log.Bytes.AsSpan(0, Log.Boundaries[100] + 9));
        var worker = await scenario.WatchAsync();
        await worker.WaitForLogAsync("b is waiting");

        File.Delete(scenario.PathOf("b"));

        await scenario.AwaitCountAsync(worker, "ingest.sources", 1);
    }

    [Fact]
    public async Task Slow_copy_of_an_archive_loads_without_a_reject()
    {
        await using var scenario = await CreateAsync();
        var log = Workload.Fixed.Generate(5000);
        var worker = await scenario.WatchAsync(NeverQuiet);
        var archive = Gzip(log.Bytes);

        scenario.Write("a.gz", archive.AsSpan(0, archive.Length / 2));
        await scenario.AwaitCountAsync(worker, "ingest.sources where state = 'loading' and records_loaded > 0", 1);
        scenario.Append("a.gz", archive.AsSpan(archive.Length / 2));

        await scenario.AwaitSourcesAsync(worker, "a.gz loaded 5000");
        await scenario.VerifyAsync(log.Answers);
    }

    [Fact]
    public async Task Preallocated_file_loads_as_it_is_filled_and_its_zeros_never_do()
    {
        await using var scenario = await CreateAsync();
        scenario.Write("a", [.. Log.Bytes[..Log.Boundaries[1]], .. new byte[50_000]]);
        var worker = await scenario.WatchAsync("--preallocated");
        await scenario.AwaitSourcesAsync(worker, "a loaded 1");

        scenario.Patch("a", Log.Boundaries[1], Log.Records(1, 299).Span);
        await scenario.AwaitSourcesAsync(worker, "a loaded 300");

        scenario.Write("copy", [.. Log.Bytes[..Log.Boundaries[100]], .. new byte[50_000]]);
        await scenario.AwaitSourcesAsync(worker, "a loaded 300", "copy duplicate 0");
        await scenario.VerifyAsync(Log.Answers);
    }

    [Fact]
    public async Task Preallocated_copy_that_does_not_stall_needs_no_setting()
    {
        var log = Workload.Tagged.Generate(300);
        await using var scenario = await CreateAsync(Workload.Tagged);
        scenario.Write(
            "a",
            [.. log.Bytes[..(log.Boundaries[100] + 1)], .. new byte[log.Bytes.Length - log.Boundaries[100] - 1]]
        );
        var worker = await scenario.WatchAsync(NeverQuiet);
        await scenario.AwaitSourcesAsync(worker, "a loading 100");

        scenario.Patch("a", 0, log.Bytes);

        await scenario.AwaitSourcesAsync(worker, "a loaded 300");
        await scenario.VerifyAsync(log.Answers);
    }

    [Theory]
    [InlineData("a")]
    [InlineData("renamed")]
    public async Task Header_patched_when_the_writer_closes_updates_the_header_row(string finalName)
    {
        await using var scenario = await CreateAsync();
        await scenario.LoadAsync("a", Log.Bytes[..Log.Boundaries[100]]);

        scenario.Append("a", Log.Records(100, 200).Span);
        scenario.Patch("a", 4, [9]);
        File.Move(scenario.PathOf("a"), scenario.PathOf(finalName));

        await scenario.AwaitSourcesAsync(await scenario.WatchAsync(), "a loaded 300");
        Assert.Equal(["9"], await scenario.Database.RowsAsync("select version from logs.header"));
    }

    [Fact]
    public async Task Layout_that_needs_the_size_loads_a_file_once_it_is_renamed_into_place()
    {
        await using var scenario = await CreateAsync();
        scenario.UseLayout(
            """
            meta: {id: sized}
            seq:
              - {id: items, type: item, repeat: expr, repeat-expr: _io.size - 1}
              - {id: last, type: u1}
            types:
              item:
                seq: [{id: value, type: u1}]
            """
        );
        var worker = await scenario.WatchAsync([.. NeverQuiet, "--lease", "1s"]);
        await scenario.AwaitCountAsync(worker, "ingest.workers", 1);

        scenario.Write("growing", [1, 2, 3]);
        File.Move(scenario.Write("whole.part", [4, 5, 6, 7]), scenario.PathOf("whole"));

        await scenario.AwaitSourcesAsync(worker, "whole loaded 3");
    }
}

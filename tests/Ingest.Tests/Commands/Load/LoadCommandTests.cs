using Ingest.TestSupport.Workloads;
using static Ingest.Tests.Sources.Files.FileScenario;

namespace Ingest.Tests.Commands.Load;

public sealed class LoadCommandTests
{
    private static readonly GeneratedLog Log = Workload.Fixed.Generate(3000);

    [Theory]
    [InlineData("fixed", "1", "1")]
    [InlineData("fixed", "4", "5")]
    [InlineData("tagged", "3", "2")]
    public async Task Workload_loads_to_its_answers_with_one_header_row(string name, string workers, string connections)
    {
        var log = Workload.Named(name).Generate(20_000);
        await using var scenario = await CreateAsync(Workload.Named(name));

        var result = await scenario.LoadAsync(
            "a",
            log.Bytes,
            "--batch-size",
            "100000",
            "--workers",
            workers,
            "--connections",
            connections
        );

        await scenario.VerifyAsync(log.Answers);
        Assert.Matches(@"logs\.header +1\n", result.Out);
        Assert.Contains("Loaded 20,000 records from 1 file", result.Out);
        Assert.Equal(
            ["loaded|20000|t"],
            await scenario.Database.RowsAsync(
                "select state, records_loaded, loaded_at >= first_seen_at from ingest.sources"
            )
        );
    }

    [Fact]
    public async Task Standard_input_is_known_by_its_content_too()
    {
        await using var scenario = await CreateAsync();
        scenario.Ingest.Input = Gzip(Log.Bytes);
        (await scenario.LoadAsync("-")).Expect(0);
        (await scenario.LoadAsync("-")).Expect(0);
        await scenario.LoadAsync("a", Log.Bytes);

        Assert.Equal(["a duplicate 0", "standard input loaded 3000"], await scenario.SourcesAsync());
    }

    [Fact]
    public async Task Empty_file_is_reported_in_plain_words()
    {
        await using var scenario = await CreateAsync();

        Assert.Contains("it is empty", (await scenario.LoadAsync("a", Array.Empty<byte>())).Out);
        Assert.Empty(await scenario.SourcesAsync());
    }

    [Fact]
    public async Task Bad_header_fails_with_no_rows_and_loads_with_the_right_layout()
    {
        await using var scenario = await CreateAsync();
        var tagged = Workload.Tagged.Generate(100);
        scenario.Write("bad", tagged.Bytes);
        scenario.Write("good", Log.Bytes);

        Assert.Matches("bad failed: .*magic", (await scenario.LoadAsync(".")).Expect(1).Error);
        (await scenario.LoadAsync("bad")).Expect(1);
        Assert.Equal(["bad failed 0", "good loaded 3000"], await scenario.SourcesAsync());

        scenario.Layout = Workload.Tagged.LayoutPath;
        (await scenario.LoadAsync("bad", "--schema", "tagged")).Expect(0);
        Assert.Contains("bad loaded 100", await scenario.SourcesAsync());
    }

    [Fact]
    public async Task Failed_checksum_is_a_reject_with_its_bytes_and_its_neighbours_load()
    {
        await using var scenario = await CreateAsync(Workload.Tagged);
        var log = Workload.Tagged.Generate(100);
        var damaged = Flipped(log.Bytes, log.Boundaries[50] + 8);
        scenario.Write("a", damaged);

        var result = (await scenario.LoadAsync("a")).Expect(1);

        Assert.Contains($"first at offset {log.Boundaries[50]}", result.Error);
        Assert.Equal(
            damaged[log.Boundaries[50]..log.Boundaries[51]],
            await scenario.Database.ScalarAsync<byte[]>("select data from ingest.rejects")
        );
        Assert.Equal(
            [$"99|{log.Record(50).Length}"],
            await scenario.Database.RowsAsync("select records_loaded, bytes_rejected from ingest.sources")
        );
    }

    [Fact]
    public async Task Cut_archive_loads_what_is_whole_and_the_full_one_loads_the_rest()
    {
        await using var scenario = await CreateAsync();
        var archive = Gzip(Log.Bytes);
        scenario.Write("a.gz", archive.AsSpan(0, archive.Length / 2));

        Assert.Contains("gzip", (await scenario.LoadAsync("a.gz")).Expect(1).Error);
        Assert.InRange(await scenario.CountAsync("logs.readings"), 1, 2999);

        await scenario.LoadAsync("a.gz", archive);
        await scenario.VerifyAsync(Log.Answers);
        Assert.Equal(0, await scenario.CountAsync("ingest.sources where problem is not null"));
    }

    [Fact]
    public async Task Missing_path_is_wrong_usage_and_nothing_loads()
    {
        await using var scenario = await CreateAsync();

        var result = await scenario.Ingest.RunAsync(
            "load",
            scenario.Write("a", Log.Bytes),
            "absent.bin",
            "--layout",
            scenario.Layout
        );

        Assert.Contains("absent.bin", result.Expect(2).Error);
        Assert.Equal(0, await scenario.CountAsync("pg_namespace where nspname = 'logs'"));
    }

    [Fact]
    public async Task Unreachable_database_is_named_without_its_password()
    {
        await using var scenario = await CreateAsync();
        var port = TestServer.FreePort();
        scenario.Write("a", Log.Bytes);

        var result = (
            await scenario.LoadAsync("a", "--db", $"postgres://ingest:opensesame@127.0.0.1:{port}/logs")
        ).Expect(3);

        Assert.Contains($"127.0.0.1:{port}", result.Error);
        Assert.DoesNotContain("opensesame", result.Error + result.Out);
    }

    [Fact]
    public async Task Dropped_tables_are_not_reported_as_success()
    {
        await using var scenario = await CreateAsync();
        await scenario.LoadAsync("a", Log.Bytes);
        await scenario.Database.ExecuteAsync("drop schema logs cascade");

        Assert.Contains("ingest forget", (await scenario.LoadAsync("a")).Expect(2).Error);
    }

    [Fact]
    public async Task Zeros_at_the_end_are_never_stored_silently()
    {
        await using var scenario = await CreateAsync();

        var result = await scenario.LoadAsync("a", [.. Log.Bytes, .. new byte[4000]]);

        Assert.Contains("--preallocated", result.Error);
        Assert.Equal(3100, await scenario.CountAsync("logs.readings"));
    }
}

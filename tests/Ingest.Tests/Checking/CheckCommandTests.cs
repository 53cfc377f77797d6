using System.IO.Compression;
using System.Text.RegularExpressions;
using Ingest.TestSupport.Workloads;

namespace Ingest.Tests.Checking;

public sealed class CheckCommandTests : IAsyncDisposable
{
    private readonly CommandRunner _ingest = new();

    public ValueTask DisposeAsync() => _ingest.DisposeAsync();

    [Fact]
    public async Task Clean_log_gives_counts_for_each_table_and_a_rate()
    {
        var log = Workload.Tagged.Generate(30_000);

        var result = (await CheckAsync(Workload.Tagged, _ingest.Folder.Write("log", log.Bytes))).Expect(0);

        foreach (var (table, kind) in new[] { ("fix", 1), ("metric", 2), ("message", 3) })
        {
            Assert.Matches(
                $@"(?m)^{table} +{log.Boundaries.SkipLast(1).Count(start => log.Bytes[start + 2] == kind):N0}$",
                result.Out
            );
        }

        Assert.Matches(@"(?m)^header +1$", result.Out);
        Assert.Matches(@"^Checked 1 file in .* records/s, .*\): 30,000 records, no rejects\.$", result.Lines[^1]);
        Assert.False(Directory.Exists(_ingest.Folder.PathOf("data")));
    }

    [Theory]
    [InlineData("1")]
    [InlineData("5")]
    public async Task First_rejects_are_listed_in_order_whatever_the_worker_count(string workers)
    {
        var log = Workload.Tagged.Generate(60_000);
        int[] damaged = [.. Enumerable.Range(1, 11).Select(index => index * 5_000)];
        Array.ForEach(damaged, index => log.Record(index).Span[^1] ^= 1);
        var path = _ingest.Folder.Write("log", log.Bytes);

        var result = (await CheckAsync(Workload.Tagged, path, "--workers", workers, "--limit", "8")).Expect(1);

        Assert.Equal(
            damaged[..8]
                .Select(index =>
                    $"{path}: {log.Record(index).Length} bytes rejected at offset {log.Boundaries[index]}"
                ),
            Regex.Matches(result.Out, @"(?m)^(.* at offset \d+): .*crc").Select(match => match.Groups[1].Value)
        );
        Assert.Contains("3 rejects not shown", result.Out);
        Assert.EndsWith(
            $"59,989 records, 11 rejects ({damaged.Sum(index => log.Record(index).Length)} bytes).",
            result.Lines[^1]
        );
    }

    [Fact]
    public async Task Folder_is_checked_to_the_end_past_a_bad_and_an_empty_file()
    {
        _ingest.Folder.Write("logs/a", Workload.Tagged.Generate(10).Bytes);
        _ingest.Folder.Write("logs/b\u001b[2J", "");
        _ingest.Folder.Write("logs/more/c", Workload.Fixed.Generate(7).Bytes);

        var result = (await CheckAsync(Workload.Fixed, _ingest.Folder.PathOf("logs"))).Expect(1);

        Assert.Matches("logs/a: failed: .*magic", result.Out);
        Assert.Contains(@"logs/b\x1b[2J: the file is empty", result.Out);
        Assert.EndsWith("7 records, no rejects, 1 file failed.", result.Lines[^1]);
    }

    [Fact]
    public async Task Archive_cut_after_its_last_record_still_exits_1()
    {
        using var archive = new MemoryStream();
        using (var gzip = new GZipStream(archive, CompressionLevel.Fastest))
        {
            Workload.Fixed.Write(gzip, 100);
        }

        var result = (
            await CheckAsync(Workload.Fixed, _ingest.Folder.Write("log", archive.ToArray().AsSpan(..^3)))
        ).Expect(1);

        Assert.Contains("the gzip archive is cut short", result.Out);
        Assert.EndsWith("100 records, no rejects.", result.Lines[^1]);
    }

    [Fact]
    public async Task Hex_on_standard_input_needs_its_flag_and_says_so()
    {
        _ingest.Input = System.Text.Encoding.ASCII.GetBytes(Convert.ToHexString(Workload.Fixed.Generate(5).Bytes));

        Assert.Contains("pass --text hex", (await CheckAsync(Workload.Fixed, "-")).Expect(1).Out);
        Assert.Contains(
            "5 records, no rejects",
            (await _ingest.RunProcessAsync("check", "-", "--text", "hex", "--layout", Workload.Fixed.LayoutPath))
                .Expect(0)
                .Out
        );
    }

    [Fact]
    public async Task Missing_path_is_a_usage_error_before_anything_is_read()
    {
        var result = (
            await CheckAsync(Workload.Fixed, _ingest.Folder.Write("log", ""), _ingest.Folder.PathOf("absent"))
        ).Expect(2);

        Assert.Contains("absent", result.Error);
        Assert.Empty(result.Out);
    }

    private Task<CommandResult> CheckAsync(Workload workload, params string[] arguments) =>
        _ingest.RunAsync(["check", "--layout", workload.LayoutPath, .. arguments]);
}

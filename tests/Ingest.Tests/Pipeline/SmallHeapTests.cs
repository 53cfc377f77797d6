using Ingest.Basics;
using Ingest.Tests.Sources.Files;

namespace Ingest.Tests.Pipeline;

/// <summary>The command as a process with a heap of 96 MiB, on input that makes several times as much.</summary>
public sealed class SmallHeapTests
{
    private const string HeapLimit = "DOTNET_GCHeapHardLimit";
    private const string HeapBytes = "0x6000000";
    private const int LargeImageBytes = 100 << 20;

    [Theory]
    [InlineData("compiler")]
    [InlineData("interpreter")]
    public async Task Record_that_inflates_past_the_heap_loads_with_its_neighbours(string decoder)
    {
        await using var scenario = await FileScenario.CreateAsync();
        scenario.UseLayout(DarkFrames.Layout);
        var large = DarkFrames.Of(1, 2, LargeImageBytes);
        scenario.Write("a", [.. DarkFrames.Of(0, 1, 1), .. large, .. DarkFrames.Of(2, 3, 1)]);
        scenario.Ingest.Variables[HeapLimit] = HeapBytes;

        (await scenario.Ingest.RunProcessAsync(scenario.LoadArguments("a", "--decoder", decoder))).Expect(0);

        Assert.Equal(
            ["1", $"{LargeImageBytes}", "1"],
            await scenario.Database.RowsAsync("select length(image) from logs.frames order by number")
        );
    }

    [Fact]
    public async Task Bad_item_at_the_end_of_a_long_repeat_is_named()
    {
        const int Count = 600_000;
        await using var ingest = new CommandRunner();
        ingest.Variables[HeapLimit] = HeapBytes;
        var layout = ingest.Folder.Write(
            "scan.ksy",
            """
            meta: {id: scan, endian: le}
            seq: [{id: scans, type: scan, repeat: eos}]
            types:
              scan: {seq: [{id: count, type: u4}, {id: points, type: point, repeat: expr, repeat-expr: count}]}
              point: {seq: [{id: x, type: u1}, {id: y, type: u1}], instances: {slope: {value: y / (x - 9)}}}
            """
        );
        byte[] small = [1, 0, 0, 0, 1, 1];
        byte[] log = [.. small, .. BitConverter.GetBytes(Count), .. new byte[2 * (Count - 1)], 9, 9, .. small];
        var path = ingest.Folder.Write("a", log);

        var result = (await ingest.RunProcessAsync("check", path, "--layout", layout)).Expect(1);

        Assert.Contains($"scans[1].points[{Count - 1}].slope", result.Out + result.Error);
        Assert.Contains("2 records, 1 reject", result.Out + result.Error);
    }

    [Fact]
    public async Task Inspect_stops_keeping_records_before_the_heap_is_full()
    {
        await using var ingest = new CommandRunner();
        ingest.Variables[HeapLimit] = HeapBytes;
        var layout = ingest.Folder.Write(
            "line.ksy",
            """
            meta: {id: line}
            seq: [{id: points, type: point, repeat: eos}]
            types: {point: {seq: [{id: x, type: u1}, {id: y, type: u1}]}}
            """
        );
        var path = ingest.Folder.Write("a", new byte[4_000_000]);

        var result = await ingest.RunProcessAsync("inspect", path, "--layout", layout, "--eval", "points.size");

        Assert.Contains("half of the process's memory; use --limit", result.Expect(1).Error);
    }

    [Fact]
    public async Task Without_a_temporary_folder_running_out_of_memory_is_explained()
    {
        await using var ingest = new CommandRunner();
        ingest.Variables[HeapLimit] = HeapBytes;
        ingest.Variables["TMPDIR"] = ingest.Folder.PathOf("missing");
        var layout = ingest.Folder.Write("camera.ksy", DarkFrames.Layout);
        var log = ingest.Folder.Write("a", DarkFrames.Of(0, 1, LargeImageBytes));

        var result = (await ingest.RunProcessAsync("check", log, "--layout", layout)).Expect((int)ExitCode.Usage);

        Assert.Contains("ran out of memory; it may use 96 MiB", result.Error);
        Assert.Contains("TMPDIR", result.Error);
        Assert.DoesNotContain("   at ", result.Error);
    }
}

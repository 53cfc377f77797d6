using System.Formats.Tar;
using System.IO.Compression;
using System.Text;
using static Ingest.Tests.Sources.Files.FileScenario;

namespace Ingest.Tests.Sources.Files.Reading;

public sealed class NotRecordsTests
{
    private const string NoMagic = """
        meta: {id: logs, endian: le}
        seq: [{id: readings, type: reading, repeat: eos}]
        types:
          reading:
            seq: [{id: sensor, type: u2}, {id: level, type: u2}]
        """;

    private static readonly byte[] Log = [1, 0, 100, 0, 2, 0, 200, 0];

    [Theory]
    [InlineData("check")]
    [InlineData("inspect")]
    [InlineData("publish", "--kafka", "127.0.0.1:1", "--topic", "none")]
    public async Task Commands_refuse_an_archive_by_name(params string[] command)
    {
        await using var ingest = new CommandRunner();
        var layout = ingest.Folder.Write("logs.ksy", NoMagic);

        var result = (await ingest.RunAsync([.. command, ingest.Folder.Write("up", Zip()), "--layout", layout])).Expect(
            1
        );

        Assert.Contains("it looks like a zip archive", result.Out + result.Error);
    }

    [Fact]
    public async Task Archive_fails_beside_a_log_until_the_flag_lets_it_in()
    {
        await using var scenario = await CreateAsync();
        scenario.UseLayout(NoMagic);
        scenario.Write("day", Log);
        scenario.Write("up", Tar());

        Assert.Contains("up failed: it looks like a tar archive", (await scenario.LoadAsync(".")).Expect(1).Error);
        Assert.Equal(["day loaded 2", "up failed 0"], await scenario.SourcesAsync());

        (await scenario.LoadAsync("up", "--any-content")).Expect(0);
        Assert.Equal(["day loaded 2", $"up loaded {Tar().Length / 4}"], await scenario.SourcesAsync());
    }

    [Fact]
    public async Task Archive_that_arrives_slowly_gives_no_rows_and_is_not_deleted()
    {
        await using var scenario = await CreateAsync();
        scenario.UseLayout(NoMagic);
        var path = scenario.Write("a-up", Tar().AsSpan(..60));
        scenario.Write("b-day", Log);
        var worker = await scenario.WatchAsync("--after", "delete", "--quiet-time", "1h");
        await scenario.AwaitSourcesAsync(worker, "b-day loaded 2");

        File.AppendAllBytes(path, Tar().AsSpan(60..));

        await scenario.AwaitSourcesAsync(worker, "a-up failed 0", "b-day loaded 2");
        Assert.Equal(2, await scenario.CountAsync("logs.readings"));
        Assert.True(File.Exists(path));
    }

    [Fact]
    public async Task Cut_and_damaged_lines_cost_only_themselves()
    {
        await using var scenario = await CreateAsync();
        scenario.UseLayout(NoMagic);
        string[] lines =
        [
            "01 00 64 00",
            "02 00",
            "03 00 64 00",
            "04 00 6",
            "05 00 64 00",
            "?6 00 64 00",
            "07 00 64 00",
        ];
        scenario.Write("a", Encoding.ASCII.GetBytes(string.Concat(lines.Select(line => $"12:00:05 RX: {line}\r\n"))));

        (await scenario.LoadAsync("a", "--text", "hex-lines")).Expect(1);

        Assert.Equal(4, await scenario.CountAsync("logs.readings"));
        Assert.Equal(4, await scenario.CountAsync("logs.readings where sensor in (1, 3, 5, 7) and level = 100"));
        Assert.Equal(3, await scenario.CountAsync("ingest.rejects"));
    }

    private static byte[] Zip()
    {
        using var bytes = new MemoryStream();
        using (var archive = new ZipArchive(bytes, ZipArchiveMode.Create))
        using (var entry = archive.CreateEntry("day.bin").Open())
        {
            entry.Write(Log);
        }

        return bytes.ToArray();
    }

    private static byte[] Tar()
    {
        using var bytes = new MemoryStream();
        using (var archive = new TarWriter(bytes))
        {
            archive.WriteEntry(
                new V7TarEntry(TarEntryType.V7RegularFile, "day.bin")
                {
                    DataStream = new MemoryStream(Log),
                    ModificationTime = DateTimeOffset.UnixEpoch,
                }
            );
        }

        return bytes.ToArray();
    }
}

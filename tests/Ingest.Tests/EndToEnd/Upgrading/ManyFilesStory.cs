using Ingest.TestSupport.Workloads;
using static Ingest.Tests.Sources.Files.FileScenario;

namespace Ingest.Tests.EndToEnd.Upgrading;

/// <summary>
/// A folder with files in every state: loaded, copied, compressed, grown, cut, rewritten, bare and failed.
/// </summary>
internal sealed class ManyFilesStory(UpgradeScene scene) : IUpgradeStory
{
    private const int DeviceOffset = 12;

    private static readonly string[] Names = ["plain", "packed", "grown", "cut", "rewritten", "bare", "failed"];

    private string[] Load => ["load", scene.PathOf("inbox"), "--layout", Workload.Fixed.LayoutPath];

    public async Task BeforeAsync()
    {
        Write("plain", Log("plain", 5000).Bytes);
        Write("packed.gz", Gzip(Log("packed", 300).Bytes));
        Write("grown", Log("grown", 2000).Bytes);
        Write("rewritten", Log("rewritten", 50).Bytes);
        await scene.OldAsync(0, Load);

        Write("copy", Log("plain", 5000).Bytes);
        Write("grown", Log("grown", 4000).Bytes);
        Write("rewritten", Flipped(Log("rewritten", 60).Bytes, DeviceOffset));
        Write("cut", Log("cut", 101).Bytes[..^7]);
        Write("bare", Workload.Fixed.Header);
        Write("failed", Flipped(Log("failed", 20).Bytes, 0));
        await scene.OldAsync(1, Load);
    }

    public async Task AfterAsync()
    {
        await KnownFilesStayKnownAsync();
        await FilesGrowUnderAWorkerAsync();

        await scene.NewAsync(0, "forget", "packed.gz", "--schema", "fixed", "--yes");
        await scene.VerifyAsync("fixed", Grown().Where(log => log.RecordCount != 300));
        await scene.NewAsync(0, Load);
        await scene.VerifyAsync("fixed", Grown());
    }

    private static GeneratedLog Log(string name, int recordCount)
    {
        var number = Array.IndexOf(Names, name);
        return Workload.Fixed.Generate(recordCount, seed: number, firstIndex: number * 10_000);
    }

    private static IEnumerable<GeneratedLog> Grown() => Names.Zip([5000, 300, 6000, 150, 70, 10, 20], Log);

    private async Task KnownFilesStayKnownAsync()
    {
        await scene.NewAsync(1, Load);
        Assert.Equal(
            [
                "bare loaded 0",
                "copy duplicate 0",
                "cut loaded 100",
                "failed failed 0",
                "grown loaded 4000",
                "packed.gz loaded 300",
                "plain loaded 5000",
                "rewritten loaded 60",
            ],
            await scene.SourcesAsync("fixed")
        );

        // Under other names, they can be known only by their content.
        scene.Write("copies/1.gz", Gzip(Log("plain", 5000).Bytes));
        scene.Write("copies/2", Log("packed", 300).Bytes);
        scene.Write("copies/3", Log("grown", 2000).Bytes);
        scene.Write("copies/4", Flipped(Log("rewritten", 60).Bytes, DeviceOffset));
        await scene.NewAsync(0, "load", scene.PathOf("copies"), "--layout", Workload.Fixed.LayoutPath);
        await scene.VerifyAsync("fixed", Names.Zip([5000, 300, 4000, 100, 60], Log));
    }

    private async Task FilesGrowUnderAWorkerAsync()
    {
        Write("grown", Log("grown", 6000).Bytes);
        Write("cut", Log("cut", 150).Bytes);
        Write("rewritten", Flipped(Log("rewritten", 70).Bytes, DeviceOffset + 1));
        Write("bare", Log("bare", 10).Bytes);
        Write("failed", Log("failed", 20).Bytes);
        var expected = Grown().Sum(log => log.RecordCount);

        var worker = scene.StartNew([
            "run",
            "--watch",
            .. Load[1..],
            "--quiet-time",
            "200ms",
            "--scan-interval",
            "100ms",
        ]);
        await worker.WaitUntilAsync(
            async () => await scene.NumberAsync("select count(*) from fixed.readings") >= expected,
            $"{expected} rows"
        );
        (await worker.StopAsync()).Expect(0);

        await scene.VerifyAsync("fixed", Grown());
        Assert.Equal(Names.Length, await scene.NumberAsync("select count(*) from fixed.header"));
        const string RejectedBytes = "select sum(bytes_rejected) from ingest.sources where schema_name = 'fixed'";
        Assert.Equal(0, await scene.NumberAsync(RejectedBytes));
    }

    private void Write(string name, byte[] bytes) => scene.Write($"inbox/{name}", bytes);
}

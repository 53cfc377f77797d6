using Ingest.TestSupport.Workloads;

namespace Ingest.Tests.EndToEnd.Upgrading;

/// <summary>Several partitioned tables with an index, from a log with damage in it.</summary>
internal sealed class PartitionsStory(UpgradeScene scene) : IUpgradeStory
{
    private const long RecordsADay = 86_400_000;

    private static readonly GeneratedLog FirstDay = Workload.Tagged.Generate(400);
    private static readonly GeneratedLog SecondDay = Workload.Tagged.Generate(400, seed: 2, firstIndex: RecordsADay);
    private static readonly GeneratedLog ThirdDay = Workload.Tagged.Generate(400, seed: 3, firstIndex: 2 * RecordsADay);

    private static readonly byte[] Junk = [1, 2, 3];
    private static readonly byte[] TwoDays = [.. FirstDay.Bytes, .. Junk, .. SecondDay.Records(0, 400).Span];

    private string[] Load =>
        [
            "load",
            scene.PathOf("days"),
            "--layout",
            Workload.Tagged.LayoutPath,
            "--partition-by",
            "logged_at",
            "--partition-interval",
            "day",
            "--index",
            "logged_at",
        ];

    public async Task BeforeAsync()
    {
        scene.Write("days", TwoDays);
        await scene.OldAsync(1, Load);
    }

    public async Task AfterAsync()
    {
        scene.Write("days", [.. TwoDays, .. ThirdDay.Records(0, 400).Span]);
        await scene.NewAsync(0, Load);

        await scene.VerifyAsync("tagged", FirstDay, SecondDay, ThirdDay);
        Assert.Equal(3, await scene.NumberAsync("select count(distinct tableoid) from tagged.fix"));
        Assert.Equal(
            1,
            await scene.NumberAsync("select count(*) from pg_index where indrelid = 'tagged.fix'::regclass")
        );
        Assert.Equal(
            Junk.Length,
            await scene.NumberAsync("select bytes_rejected from ingest.sources where name ~ '/days$'")
        );

        await scene.NewAsync(0, "forget", "--schema", "tagged", "--drop-tables", "--yes");
        Assert.Equal(0, await scene.NumberAsync("select count(*) from pg_tables where schemaname = 'tagged'"));
        Assert.Empty(await scene.SourcesAsync("tagged"));
    }
}

using Ingest.Tests.Sources;

namespace Ingest.Tests.EndToEnd.Upgrading;

/// <summary>A growing file whose layout gets state, of which the old ledger knows nothing.</summary>
internal sealed class NewStateStory(UpgradeScene scene) : IUpgradeStory
{
    private const int OldRecordCount = 150;

    private static readonly ProbeLog Log = new(300);

    private string[] Load => ["load", scene.PathOf("probe.bin"), "--layout", scene.PathOf("probe.ksy")];

    public async Task BeforeAsync()
    {
        string[] ofState = ["params:", "clock", "instances:"];
        var plain = ProbeLog.Layout.Split('\n').Where(line => !ofState.Any(line.Contains));
        scene.Write("probe.ksy", string.Join('\n', plain));
        scene.Write("probe.bin", Log.Take(OldRecordCount));
        await scene.OldAsync(0, Load);
    }

    public async Task AfterAsync()
    {
        scene.Write("probe.ksy", ProbeLog.Layout);
        scene.Write("probe.bin", Log.Bytes);

        await scene.NewAsync(0, Load);

        var added = $"{ProbeLog.Query("probe")} where _offset >= {Log.OffsetOf(OldRecordCount)} order by _offset";
        Assert.Equal(
            Log.Samples().Skip(OldRecordCount - 1),
            await scene.RowsAsync($"select concat(level, '|', time) from ({added}) added (level, time)")
        );
        Assert.Equal(["probe.bin loaded 300"], await scene.SourcesAsync("probe"));
    }
}

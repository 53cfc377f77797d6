using Ingest.Sinks.Statements;
using Ingest.TestSupport.Workloads;

namespace Ingest.Tests.EndToEnd.Upgrading;

/// <summary>A load that was killed with a gap in the middle of its file.</summary>
internal sealed class HalfLoadedStory(UpgradeScene scene) : IUpgradeStory
{
    private const string Gate = """
        create function half.pass() returns trigger language plpgsql
            as 'begin perform pg_advisory_xact_lock_shared(1); return new; end';
        create trigger gate before insert on half.readings
            for each row when (new.sequence = 2500) execute function half.pass();
        select pg_advisory_lock(1);
        """;

    private static readonly GeneratedLog Log = Workload.Fixed.Generate(5000);

    private string[] Load => ["load", scene.PathOf("half"), "--layout", Workload.Fixed.LayoutPath, "--schema", "half"];

    public async Task BeforeAsync()
    {
        scene.Write("half", "");
        await scene.OldAsync(0, Load);
        scene.Write("half", Log.Bytes);
        await using var holder = await scene.ConnectAsync();
        await holder.ExecuteAsync(Gate, [], default);

        var load = scene.StartOld([.. Load, "--batch-size", "40000", "--connections", "2", "--lease", "1h"]);
        await load.WaitUntilAsync(
            async () => await scene.NumberAsync("select count(*) from half.readings where sequence = 4999") == 1,
            "the last batch"
        );
        await load.KillAsync();

        await holder.ExecuteAsync("select pg_advisory_unlock(1)", [], default);
        await holder.ExecuteAsync("drop function half.pass cascade", [], default);
        Assert.Equal(0, await scene.NumberAsync("select count(*) from half.readings where sequence = 2500"));
    }

    public async Task AfterAsync()
    {
        await scene.NewAsync(0, Load);

        await scene.VerifyAsync("half", Log);
        Assert.Equal(["half loaded 5000"], await scene.SourcesAsync("half"));
    }
}

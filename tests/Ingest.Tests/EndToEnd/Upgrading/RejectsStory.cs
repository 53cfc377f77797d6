namespace Ingest.Tests.EndToEnd.Upgrading;

/// <summary>Rows that depend on a gain in the header, and rejects that a better layout replays.</summary>
internal sealed class RejectsStory(UpgradeScene scene) : IUpgradeStory
{
    private const int StrictLimit = 95;

    public async Task BeforeAsync()
    {
        await scene.OldAsync(1, Load(Write("meter", gain: 2, levelCount: 100), StrictLimit));

        await scene.OldAsync(0, Load(Write("other meter", gain: 5, levelCount: 10, first: 20), StrictLimit));
        Assert.Equal((2 * Sum(1, StrictLimit)) + (5 * Sum(20, 10)), await TotalAsync());
    }

    public async Task AfterAsync()
    {
        var untouched = 5 * Sum(20, 10);
        Assert.Contains("at most 95", (await scene.NewAsync(0, "rejects", "meter")).Out);

        await scene.NewAsync(0, Load(Write("meter copy", gain: 5, levelCount: 10, first: 20), StrictLimit));
        Assert.Equal((2 * Sum(1, StrictLimit)) + untouched, await TotalAsync());

        await scene.NewAsync(0, "replay", "--layout", Layout(255));
        Assert.Equal((2 * Sum(1, 100)) + untouched, await TotalAsync());

        await scene.NewAsync(0, Load(Write("meter", gain: 2, levelCount: 120), 255));
        Assert.Equal((2 * Sum(1, 120)) + untouched, await TotalAsync());

        // The same bytes under another gain are other readings.
        await scene.NewAsync(0, Load(Write("other meter", gain: 7, levelCount: 10, first: 20), 255));
        Assert.Equal((2 * Sum(1, 120)) + untouched + (7 * Sum(20, 10)), await TotalAsync());
    }

    private static int Sum(int first, int count) => Enumerable.Range(first, count).Sum();

    private Task<long> TotalAsync() => scene.NumberAsync("select sum(scaled) from meter.readings");

    private string Write(string name, byte gain, int levelCount, int first = 1)
    {
        var readings = Enumerable.Range(first, levelCount).SelectMany(level => (byte[])[0xaa, (byte)level]);
        return scene.Write(name, [gain, .. readings]);
    }

    private string[] Load(string path, int maxLevel) => ["load", path, "--layout", Layout(maxLevel)];

    private string Layout(int maxLevel) =>
        scene.Write(
            $"meter{maxLevel}.ksy",
            $$"""
            meta: {id: meter}
            seq:
              - {id: gain, type: u1}
              - {id: readings, type: reading, repeat: eos}
            types:
              reading:
                seq:
                  - {id: sync, contents: [0xaa]}
                  - {id: level, type: u1, valid: {max: {{maxLevel}} } }
                instances:
                  scaled: {value: level * _root.gain}
            """
        );
}

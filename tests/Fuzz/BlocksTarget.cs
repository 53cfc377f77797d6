using Ingest.Formats.Layouts;
using Ingest.Sinks.Rows;

namespace Ingest.Fuzz;

/// <summary>
/// A byte that picks a layout with blocks, and a log. Every byte must be accounted for, and neither the size of the
/// batches nor the place at which reading goes on may change the outcome.
/// </summary>
internal sealed class BlocksTarget : FuzzTarget
{
    private readonly Sample[] _samples =
    [
        .. new[] { false, true }.SelectMany(spans => new[] { SampleOf(spans, false), SampleOf(spans, true) }),
        new(BuiltInLayouts.FindText("blf")!, BlfLog.Sample(isCompressed: false)),
        new(BuiltInLayouts.FindText("blf")!, BlfLog.Sample(isCompressed: true)),
    ];

    private readonly Dictionary<Sample, TablePlan> _plans = [];

    public override IEnumerable<string> Words => ["LOBJ", "LOGG"];

    public override IEnumerable<byte[]> Seeds() =>
        _samples.Select((sample, index) => (byte[])[(byte)index, .. sample.Log]);

    public override void Run(byte[] input)
    {
        var sample = _samples[input.FirstOrDefault() % _samples.Length];
        if (!_plans.TryGetValue(sample, out var plan))
        {
            plan = TablePlan.Create(LayoutLoader.Parse(sample.Layout), Options);
            _plans[sample] = plan;
        }

        var log = input.Skip(1).ToArray();
        var whole = new DecodedInput(plan, log);
        var small = new DecodedInput(plan, log, batchBytes: 1);
        whole.RequireAccountedFor();
        whole.RequireSameAs(small, "One batch and many");
        if (small.Batches.Count > 1)
        {
            var middle = small.Batches.Count / 2;
            var resumed = new DecodedInput(plan, log, batchBytes: 1, small.Batches[middle].Start);
            if (!resumed.Batches.SequenceEqual(small.Batches.Skip(middle)))
            {
                throw new InvalidDataException($"Reading from {small.Batches[middle].Start} gives other batches.");
            }
        }
    }

    private static Sample SampleOf(bool spans, bool hasState) =>
        new(BlockLog.Layout(spans, hasState), new BlockLog(seed: 1, recordCount: 12, spans, maxBlockBytes: 60).Bytes);
}

using Ingest.Formats.Layouts;
using Ingest.Sinks.Rows;

namespace Ingest.Fuzz;

/// <summary>
/// A byte that picks a layout, and a log. Every byte must be accounted for, and the compiler must agree with the
/// interpreter.
/// </summary>
internal sealed class DecoderTarget(bool includesCompiler) : FuzzTarget
{
    private readonly Sample[] _samples =
    [
        .. Samples.Fixed(),
        .. Enumerable.Range(0, 50).Select(seed => Samples.Random(seed, size: 25)),
    ];
    private readonly Dictionary<(Sample, bool), TablePlan> _plans = [];

    public override IEnumerable<byte[]> Seeds() =>
        _samples.Select((sample, index) => (byte[])[(byte)index, .. sample.Log]);

    public override void Run(byte[] input)
    {
        var sample = _samples[input.FirstOrDefault() % _samples.Length];
        var log = input.Skip(1).ToArray();
        if (includesCompiler)
        {
            CompareDecoders(PlanOf(sample, forcesInterpreter: false), PlanOf(sample, forcesInterpreter: true), log);
        }
        else
        {
            new DecodedInput(PlanOf(sample, forcesInterpreter: true), log, batchBytes: 100).RequireAccountedFor(
                mayHaveFooter: true
            );
        }
    }

    private TablePlan PlanOf(Sample sample, bool forcesInterpreter) =>
        _plans.TryGetValue((sample, forcesInterpreter), out var plan)
            ? plan
            : _plans[(sample, forcesInterpreter)] = TablePlan.Create(
                LayoutLoader.Parse(sample.Layout),
                Options with
                {
                    ForcesInterpreter = forcesInterpreter,
                }
            );
}

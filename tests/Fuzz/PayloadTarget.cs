using Ingest.Formats.Layouts;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Linking;
using Ingest.Parsers.Model;
using Ingest.Sinks.Rows;

namespace Ingest.Fuzz;

/// <summary>
/// A byte that picks a layout, and a payload for it. The record around the payload must always load, and the compiler
/// must agree with the interpreter.
/// </summary>
internal sealed class PayloadTarget : FuzzTarget
{
    private const int MaxPayloadBytes = 60_000;

    private const string Outer = """
        meta: {id: outer, endian: be}
        seq: [{id: outer_packets, type: packet, repeat: eos}]
        types:
          packet:
            seq:
              - {id: len_data, type: u2}
              - {id: data, size: len_data, -payload: {columns: data}}
        """;

    private readonly Sample[] _samples =
    [
        // Linking refuses records that straddle blocks.
        .. Samples.Fixed().Where(sample => !sample.Layout.Contains("-spans-blocks")),
        .. Enumerable.Range(0, 50).Select(seed => Samples.Random(seed, size: 25)),
    ];
    private readonly Dictionary<(Sample, bool), TablePlan> _plans = [];

    public override IEnumerable<byte[]> Seeds() =>
        _samples.Select((sample, index) => (byte[])[(byte)index, .. sample.Log]);

    public override void Run(byte[] input)
    {
        var sample = _samples[input.FirstOrDefault() % _samples.Length];
        var payload = input.Skip(1).Take(MaxPayloadBytes).ToArray();
        byte[] log = [(byte)(payload.Length >> 8), (byte)payload.Length, .. payload];

        var compiled = PlanOf(sample, forcesInterpreter: false);
        CompareDecoders(compiled, PlanOf(sample, forcesInterpreter: true), log);
        if (new DecodedInput(compiled, log).Rows.Rejects is [var reject, ..])
        {
            throw new InvalidOperationException($"A payload failed its record: {reject.Reason}");
        }
    }

    private TablePlan PlanOf(Sample sample, bool forcesInterpreter)
    {
        if (!_plans.TryGetValue((sample, forcesInterpreter), out var plan))
        {
            var request = new PayloadRequest("sample", new PayloadSelector(), LayoutLoader.Parse(sample.Layout));
            var layout = PayloadLinker.Link(LayoutLoader.Parse(Outer), [request], OptionNames.Default);
            plan = TablePlan.Create(layout, Options with { ForcesInterpreter = forcesInterpreter });
            _plans[(sample, forcesInterpreter)] = plan;
        }

        return plan;
    }
}

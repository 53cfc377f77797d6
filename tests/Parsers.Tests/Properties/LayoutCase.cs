using CsCheck;
using Ingest.Formats.Layouts;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Planning;
using Ingest.Sinks.Rows;
using Ingest.TestSupport.RandomLayouts;

namespace Ingest.Parsers.Tests.Properties;

/// <summary>
/// A random layout with a valid log, planned for both decoders. A failure prints the layout and the bytes last decoded.
/// </summary>
internal sealed class LayoutCase
{
    public static readonly Gen<LayoutCase> Any = Gen.Select(
        Gen.Int[1, 40],
        Gen.Int[1, 8],
        Gen.Int.Uniform,
        (size, records, seed) => new LayoutCase(seed, size, records)
    );

    private readonly Lazy<RandomLayout> _layout;
    private readonly Lazy<RandomLog> _log;
    private readonly Lazy<TablePlan> _compiled;
    private readonly Lazy<TablePlan> _interpreted;
    private byte[] _lastBytes = [];

    private LayoutCase(int seed, int size, int recordCount)
    {
        Random = new Random(seed);
        var options = new ReadOptions
        {
            SkipsJunk = seed % 7 == 0,
            Limits = seed % 5 == 0 ? Limits.Default with { MaxRejectBytes = 8 } : Limits.Default,
        };
        _layout = new(() => new RandomLayout(seed, size));
        _log = new(() => Layout.Generate(recordCount, seed));
        _compiled = new(() => TablePlan.Create(LayoutLoader.Parse(Layout.Text), options));
        _interpreted = new(() =>
            TablePlan.Create(LayoutLoader.Parse(Layout.Text), options with { ForcesInterpreter = true })
        );
    }

    public Random Random { get; }

    public RandomLayout Layout => _layout.Value;

    public RandomLog Log => _log.Value;

    public TablePlan Compiled => _compiled.Value;

    public TablePlan Interpreted => _interpreted.Value;

    /// <summary>Mostly in the records, as damage to the header tends to fail the whole input.</summary>
    public byte[] DamagedBytes() => Damage.Apply(Log.Bytes, Random.Next(10) == 0 ? 0 : Log.Boundaries[0], Random);

    public DecodedInput Decode(TablePlan plan, byte[] bytes, int batchBytes = 1 << 20) =>
        new(plan, _lastBytes = bytes, batchBytes);

    public override string ToString() => $"\n{Layout.Text}\n{Convert.ToHexStringLower(_lastBytes)}\n";
}

using Ingest.Formats.Layouts;
using Ingest.TestSupport.RandomLayouts;
using Ingest.TestSupport.Workloads;

namespace Ingest.Fuzz;

internal sealed record Sample(string Layout, byte[] Log);

/// <summary>Layouts, each with bytes to start from.</summary>
internal static class Samples
{
    /// <summary>The two workloads, and the built-in layouts with what their inputs start with.</summary>
    public static IEnumerable<Sample> Fixed() =>
        [
            .. new[] { Workload.Fixed, Workload.Tagged }.Select(workload => new Sample(
                File.ReadAllText(workload.LayoutPath),
                workload.Generate(4).Bytes
            )),
            .. BuiltInLayouts.Names.Select(name => new Sample(BuiltInLayouts.FindText(name)!, StartOf(name))),
        ];

    public static IEnumerable<Sample> OfAllKinds() =>
        Fixed().Concat(Enumerable.Range(0, 40).Select(seed => Random(seed, size: 1 + (seed % 8))));

    public static IEnumerable<Sample> WithState() =>
        Enumerable
            .Range(0, 6)
            .Select(seed => new StationLog(seed, recordCount: 8))
            .Select(log => new Sample($"meta: {{id: log, endian: be, encoding: UTF-8}}\n{log.Layout}", log.Bytes));

    public static Sample Random(int seed, int size)
    {
        var layout = new RandomLayout(seed, size);
        return new Sample(layout.Text, layout.Generate(3, seed).Bytes);
    }

    private static byte[] StartOf(string builtInLayout) =>
        builtInLayout switch
        {
            "pcap" => Convert.FromHexString(
                "d4c3b2a1020004000000000000000000ffff000001000000"
                    + "0100000002000000020000000200000061620100000002000000000000000200000000"
            ),
            "ubx" => Convert.FromHexString("b5620501020006010f38b5620501020006010f38"),
            "jt808" => Convert.FromHexString("7e0002000001234567890000018a7e"),
            "itch50" => [0, 12, (byte)'S', .. new byte[10], (byte)'O'],
            "netflow5" => [0, 5, 0, 1, .. new byte[68]],
            _ => new byte[400],
        };
}

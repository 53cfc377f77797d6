using Ingest.Formats.Layouts;
using Ingest.Sinks.Rows;
using Ingest.TestSupport.Writers;
using static Ingest.TestSupport.Writers.Packets;

namespace Ingest.Fuzz;

/// <summary>A capture or a DLT log. Every byte must be accounted for, and the two decoders must agree.</summary>
internal sealed class CaptureTarget(string layout, Func<bool, byte[][]> writeSeed) : FuzzTarget
{
    private readonly TablePlan _compiled = TablePlan.Create(LayoutLoader.Load(layout), Options);
    private readonly TablePlan _interpreted = TablePlan.Create(
        LayoutLoader.Load(layout),
        Options with
        {
            ForcesInterpreter = true,
        }
    );

    public static CaptureTarget Pcapng() => new("pcapng", Blocks);

    public static CaptureTarget Dlt() => new("dlt", Messages);

    public override IEnumerable<byte[]> Seeds() => [Seed(isBigEndian: false), Seed(isBigEndian: true)];

    public override void Run(byte[] input) => CompareDecoders(_compiled, _interpreted, input);

    private static byte[][] Blocks(bool isBigEndian)
    {
        var ng = new PcapngWriter(isBigEndian);
        var six = IPv6(44, [TcpProtocol, .. new byte[7], .. Tcp([1])]);
        return
        [
            ng.Section(ng.Option(4, "app")),
            ng.Interface(1, 0, ng.Option(2, "eth0"), ng.Option(9, 9), ng.Option(14, new byte[8])),
            ng.Interface(113),
            ng.Enhanced(0, 1, Ethernet(0x86dd, six, 0x88a8, 0x8100), ng.Option(1, "one"), ng.Option(1, "two")),
            ng.Obsolete(1, 2, Cooked(280, 0x0c, Can(new ByteOrder(isBigEndian), 1, [1]))),
            ng.Simple(Datagram(1), 60),
            ng.Statistics(0, 3, ng.Option(4, new byte[8])),
            ng.Block(0xbad, [1]),
        ];
    }

    private static byte[][] Messages(bool isBigEndian)
    {
        var dlt = new DltWriter(isBigEndian);
        const int NamedFixedArray = DltWriter.Signed | DltWriter.Named | DltWriter.FixedPoint | DltWriter.Array | 1;
        return
        [
            dlt.Verbose(dlt.Text("a"), dlt.Scalar(DltWriter.Float, 1, 4), dlt.Scalar(DltWriter.Unsigned, 1, 16)),
            dlt.Verbose(dlt.Argument(NamedFixedArray, [1, 2, 1, 1], new byte[12]), dlt.Counted(DltWriter.Raw, [1])),
            dlt.Message(info: 0x26, 0, [.. dlt.Number(3, 4), 0]),
            dlt.Bare([1, 2, 3, 4, 5]),
        ];
    }

    private byte[] Seed(bool isBigEndian) => [.. writeSeed(isBigEndian).SelectMany(record => record)];
}

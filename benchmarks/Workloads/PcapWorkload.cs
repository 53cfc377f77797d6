using Ingest.TestSupport.Workloads;

namespace Ingest.Benchmarks.Workloads;

/// <summary>
/// A little-endian microsecond capture of UDP over IPv4 over Ethernet: mostly small frames, and one in ten full.
/// </summary>
internal sealed class PcapWorkload() : Workload("pcap")
{
    private const int HeaderBytes = 42;

    private static readonly byte[] Ethernet = Convert.FromHexString("0200000000010200000000020800");

    public override string LayoutPath => Name;

    public override byte[] Header { get; } = Convert.FromHexString("d4c3b2a1020004000000000000000000ffff000001000000");

    protected override RecordEncoder CreateEncoder(Random random, Answers answers)
    {
        var count = answers.Count("packets");
        var sizes = answers.Sum("packets", "length(data)");
        var noise = new byte[1 << 16];
        random.NextBytes(noise);
        return (ref record, index) =>
        {
            var size = random.Next(10) == 0 ? 1514 : random.Next(60, 140);
            record.Little((StartMilliseconds / 1000) + (index / 10_000), 4);
            record.Little(index % 10_000 * 100, 4);
            record.Little(size, 4);
            record.Little(size, 4);
            record.Bytes(Ethernet);
            record.Big(0x4500_0000 + size - Ethernet.Length, 4);
            record.Bytes([0, 0, 0x40, 0, 64, 17, 0, 0, 10, 0, 0, (byte)index, 10, 0, 1, 1]);
            record.Big(random.Next(1024, 1 << 16), 2);
            record.Big(53, 2);
            record.Big((size - HeaderBytes + 8) << 16, 4);
            record.Bytes(noise.AsSpan(random.Next(noise.Length - size), size - HeaderBytes));
            count.Add();
            sizes.Add(size);
        };
    }
}

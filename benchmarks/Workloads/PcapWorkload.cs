namespace Ingest.Benchmarks.Workloads;

/// <summary>A little-endian microsecond capture of Ethernet frames: mostly small ones, and one in ten full.</summary>
internal sealed class PcapWorkload() : Workload("pcap")
{
    public override string LayoutPath => Name;

    public override byte[] Header { get; } = Convert.FromHexString("d4c3b2a1020004000000000000000000ffff000001000000");

    protected override RecordEncoder CreateEncoder(Random random, Answers answers)
    {
        var (count, sizes) = (answers.Count("packets"), answers.Sum("packets", "length(data)"));
        var noise = new byte[1 << 16];
        random.NextBytes(noise);
        return (ref record, index) =>
        {
            var size = random.Next(10) == 0 ? 1514 : random.Next(60, 140);
            record.Little((StartMilliseconds / 1000) + (index / 10_000), 4);
            record.Little(index % 10_000 * 100, 4);
            record.Little(size, 4);
            record.Little(size, 4);
            record.Bytes(noise.AsSpan(random.Next(noise.Length - size), size));
            count.Add();
            sizes.Add(size);
        };
    }
}

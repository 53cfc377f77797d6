using Ingest.TestSupport.Workloads;

namespace Ingest.Benchmarks.Workloads;

/// <summary>Records of 200 columns.</summary>
internal sealed class WideWorkload() : Workload("wide")
{
    private const int ChannelCount = 25;

    public override string LayoutPath => Repository.PathOf("benchmarks/Workloads/wide.ksy");

    public override byte[] Header { get; } = [.. "WIDE"u8];

    protected override RecordEncoder CreateEncoder(Random random, Answers answers)
    {
        var count = answers.Count("samples");
        Answer[] sums =
        [
            .. Enumerable
                .Range(1, ChannelCount)
                .Select(channel => answers.Sum("samples", $"channel{channel}_raw + channel{channel}_total")),
        ];
        return (ref record, index) =>
        {
            count.Add();
            foreach (var sum in sums)
            {
                var raw = random.Next(1 << 16);
                var total = random.Next();
                record.Little(raw, 2);
                record.Little(raw - total, 4);
                record.Little(BitConverter.SingleToInt32Bits(random.NextSingle()), 4);
                record.Little(index, 1);
                record.Little(BitConverter.DoubleToInt64Bits(raw / 7.0), 8);
                record.Little(total, 2);
                record.Little(index, 4);
                record.Little(total, 8);
                sum.Add((long)raw + total);
            }
        };
    }
}

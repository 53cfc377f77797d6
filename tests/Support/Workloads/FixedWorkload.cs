using System.Text;

namespace Ingest.TestSupport.Workloads;

/// <summary>A 32-byte header, then 40-byte sensor readings.</summary>
internal sealed class FixedWorkload() : Workload("fixed")
{
    private const string Table = "readings";

    private static readonly byte[][] Sites =
    [
        .. "oslo lima nairobi perth quebec shanghai".Split(' ').Select(Encoding.ASCII.GetBytes),
    ];

    public override byte[] Header { get; } = [.. "SLOG"u8, 3, 0, 0, 0, 32, 0, 0, 0, .. "probe-0042"u8, .. new byte[10]];

    protected override RecordEncoder CreateEncoder(Random random, Answers answers)
    {
        var count = answers.Count(Table);
        var latest = answers.Max(Table, "round(date_part('epoch', taken_at) * 1000000)::bigint");
        var sensors = answers.Sum(Table, "sensor_id");
        var sequences = answers.Sum(Table, "sequence");
        var voltages = answers.Sum(Table, "millivolts");
        var modes = answers.Sum(Table, "mode");
        var charging = answers.Sum(Table, "charging::int");
        var siteLengths = answers.Sum(Table, "length(site)");
        var pressures = answers.Sum(Table, "floor(pressure)::bigint");
        return (ref record, index) =>
        {
            var sensor = (uint)random.Next() ^ ((uint)random.Next(2) << 31);
            var millivolts = random.Next(1 << 16);
            var flags = random.Next(1 << 8);
            var pressure = 900 + (random.NextDouble() * 200);
            var temperature = (random.NextSingle() * 60) - 20;
            var microseconds = (StartMilliseconds * 1000) + (index * 250);
            var site = Sites[sensor % Sites.Length];
            record.Little(microseconds, 8);
            record.Little(sensor, 4);
            record.Little(index, 4);
            record.Little(BitConverter.DoubleToInt64Bits(pressure), 8);
            record.Little(BitConverter.SingleToInt32Bits(temperature), 4);
            record.Little(millivolts, 2);
            record.Little(index % 101, 1);
            record.Little(flags, 1);
            record.Padded(site, 8);

            count.Add();
            latest.Add(microseconds);
            sensors.Add(sensor);
            sequences.Add((int)index);
            pressures.Add((long)pressure);
            voltages.Add(millivolts);
            modes.Add((flags >> 4) & 7);
            charging.Add(flags >> 7);
            siteLengths.Add(site.Length);
        };
    }
}

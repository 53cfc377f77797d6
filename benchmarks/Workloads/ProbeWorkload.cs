using Ingest.TestSupport.Workloads;

namespace Ingest.Benchmarks.Workloads;

/// <summary>Samples of six bytes whose time is a step from the one before, with a full time now and then.</summary>
/// <param name="hasState">Otherwise the same bytes are read with a layout that does not add the steps up.</param>
internal sealed class ProbeWorkload(bool hasState) : Workload(hasState ? "probe" : "stateless_probe")
{
    private const int RecordsPerMark = 1000;

    /// <summary>The times are summed modulo this prime, as 20 million of them would overflow.</summary>
    private const long Modulus = 1_000_003;

    public override string LayoutPath => Repository.PathOf($"benchmarks/Workloads/{Name}.ksy");

    public override byte[] Header { get; } = BitConverter.GetBytes(StartMilliseconds);

    protected override RecordEncoder CreateEncoder(Random random, Answers answers)
    {
        var marks = answers.Count("time_mark");
        var levels = answers.Sum("sample", "level");
        var times = answers.Sum("sample", $"round(date_part('epoch', taken_at) * 1000)::bigint % {Modulus}");
        var clock = StartMilliseconds;
        return (ref record, index) =>
        {
            var step = random.Next(256);
            var isMark = index % RecordsPerMark == RecordsPerMark - 1;
            clock += step;
            record.Bytes([0xa5, isMark ? (byte)0 : (byte)1]);
            if (isMark)
            {
                record.Little(clock, 8);
                marks.Add();
            }
            else
            {
                var level = random.Next(short.MinValue, short.MaxValue);
                record.Little(step, 1);
                record.Little(level, 2);
                levels.Add(level);
                times.Add((hasState ? clock : step) % Modulus);
            }

            record.Little(MaximCrc(record.Written), 1);
        };
    }

    private static int MaximCrc(ReadOnlySpan<byte> bytes)
    {
        const int ReflectedPolynomial = 0x8c;
        var crc = 0;
        foreach (var item in bytes)
        {
            crc ^= item;
            for (var bit = 0; bit < 8; bit++)
            {
                crc = (crc >> 1) ^ ((crc & 1) * ReflectedPolynomial);
            }
        }

        return crc;
    }
}

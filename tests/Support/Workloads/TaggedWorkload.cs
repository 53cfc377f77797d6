using System.Buffers.Binary;
using System.IO.Hashing;
using System.Text;

namespace Ingest.TestSupport.Workloads;

/// <summary>
/// A 6-byte header, then checksummed frames: six in ten are a <c>fix</c>, three a <c>metric</c> and one a
/// <c>message</c>.
/// </summary>
internal sealed class TaggedWorkload() : Workload("tagged")
{
    private const int BodyOffset = 13;

    /// <summary>
    /// Record n is logged n milliseconds after the start, so this sum tells a lost frame with a doubled one from
    /// neither.
    /// </summary>
    private static readonly string IndexSql =
        $"round(date_part('epoch', logged_at) * 1000)::bigint - {StartMilliseconds}";

    private static readonly byte[][] Metrics =
    [
        .. "cpu battery.voltage engine.coolant_temp rssi fuel.level".Split(' ').Select(Encoding.UTF8.GetBytes),
    ];

    private static readonly (byte[] Bytes, int Characters)[] Words =
    [
        .. "door open closed retry timeout link up down sensor fault größe 温度 ok reset"
            .Split(' ')
            .Select(word => (Encoding.UTF8.GetBytes(word), word.Length)),
    ];

    public override byte[] Header { get; } = [.. "ELOG"u8, 0, 1];

    protected override RecordEncoder CreateEncoder(Random random, Answers answers)
    {
        string[] tables = ["fix", "metric", "message"];
        Answer[] counts = [.. tables.Select(answers.Count)];
        Answer[] indexes = [.. tables.Select(table => answers.Sum(table, IndexSql))];
        RecordEncoder[] bodies = [Fix(random, answers), Metric(random, answers), Message(random, answers)];
        return (ref record, index) =>
        {
            var kind = random.Next(10) switch
            {
                < 6 => 0,
                < 9 => 1,
                _ => 2,
            };
            record.Bytes([0xaa, 0x55, (byte)(kind + 1), 0, 0]);
            record.Big(StartMilliseconds + index, 8);
            bodies[kind](ref record, index);
            BinaryPrimitives.WriteUInt16BigEndian(record.Written[3..], (ushort)(record.Written.Length - BodyOffset));
            record.Big(Crc32.HashToUInt32(record.Written[2..]), 4);
            counts[kind].Add();
            indexes[kind].Add(index);
        };
    }

    private static RecordEncoder Fix(Random random, Answers answers)
    {
        var vehicles = answers.Sum("fix", "vehicle_id");
        var latitudes = answers.Sum("fix", "latitude");
        return (ref record, index) =>
        {
            var vehicle = (uint)random.Next() ^ ((uint)random.Next(2) << 31);
            var latitude = random.Next(-900_000_000, 900_000_001);
            record.Big(vehicle, 4);
            record.Big(latitude, 4);
            record.Big(random.Next(-1_800_000_000, 1_800_000_001), 4);
            record.Big(random.Next(1 << 16), 2);
            record.Big(index % 360, 2);
            vehicles.Add(vehicle);
            latitudes.Add(latitude);
        };
    }

    private static RecordEncoder Metric(Random random, Answers answers)
    {
        var nameLengths = answers.Sum("metric", "length(name)");
        return (ref record, _) =>
        {
            var name = Metrics[random.Next(Metrics.Length)];
            record.Big(name.Length, 1);
            record.Bytes(name);
            record.Big(BitConverter.DoubleToInt64Bits(random.NextDouble() * 100), 8);
            nameLengths.Add(name.Length);
        };
    }

    private static RecordEncoder Message(Random random, Answers answers)
    {
        var textLengths = answers.Sum("message", "length(text)");
        return (ref record, index) =>
        {
            record.Big(index % 8, 1);
            for (var left = random.Next(1, 25); left > 0; left--)
            {
                var (bytes, characters) = Words[random.Next(Words.Length)];
                var space = left > 1 ? " "u8 : [];
                record.Bytes(bytes);
                record.Bytes(space);
                textLengths.Add(characters + space.Length);
            }
        };
    }
}

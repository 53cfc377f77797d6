using Ingest.TestSupport.Writers;

namespace Ingest.Parsers.Tests.Framing;

/// <summary>One piece of damage at a seeded place, in a log of each built-in format.</summary>
public sealed class BuiltInDamageTests
{
    private const int RecordCount = 30;

    /// <summary>
    /// About one place in 3,000 gives bytes that no reader could tell from records. These seeds have none.
    /// </summary>
    private const int SeedCount = 150;

    private static readonly string[] Formats =
    [
        "pcap",
        "pcap big-endian",
        "pcap snapped",
        "pcap without a clock",
        "pcapng",
        "pcapng big-endian",
        "dlt",
        "utmp",
        "utmp wide",
        "itch50",
        "itch50 without lengths",
        "netflow5",
        "netflow5 without a clock",
        "ubx",
        "jt808",
    ];

    public static MatrixTheoryData<string, string> Cases => new(Formats, ["flip", "cut", "noise", "gap", "zeroed"]);

    [Theory]
    [MemberData(nameof(Cases))]
    public void Damage_costs_only_the_records_that_it_touches_and_invents_none(string format, string kind)
    {
        var faulty = Enumerable
            .Range(0, SeedCount)
            .Where(seed =>
            {
                var log = Generate(format, seed);
                return !Survives(log, Edit.Choose(kind, log, new Random(seed)));
            });

        Assert.Empty(faulty.ToList());
    }

    private static bool Survives(BuiltInLog log, Edit edit)
    {
        var bytes = edit.Apply(log.Bytes);
        var decoded = log.Decode(bytes);
        var loaded = BuiltInLog.OffsetsOf(decoded);
        var bounds = loaded.Concat(decoded.Rows.Rejects.Select(reject => reject.Key.Offset)).Append(bytes.Length);

        // Without a checksum, a touched record may load with changed values, if one of its ends is in place.
        bool IsTouchedRecord(long start) =>
            log
                .Records.Where(edit.Touches)
                .Any(record =>
                    record.Start == start || edit.Move(record.End) == bounds.Where(bound => bound > start).Min()
                );

        var untouched = log.Records.Where(record => !edit.Touches(record)).ToList();
        var owed = untouched.Where(record => !edit.CutsNextTo(record)).Select(record => edit.Move(record.Start));
        var others = loaded.Except(untouched.Select(record => edit.Move(record.Start)));
        return owed.All(loaded.Contains) && others.All(IsTouchedRecord);
    }

    private static BuiltInLog Generate(string format, int seed)
    {
        var writer = new FormatWriter(seed, isBigEndian: format.EndsWith("big-endian"));
        var log = new BuiltInLog(format.Split(' ')[0]);
        var start = format.EndsWith("clock") ? 0 : FormatWriter.Now;
        var snapLength = format.EndsWith("snapped") ? 64 : 65535;
        return format.Split(' ')[0] switch
        {
            "pcap" => log.AddOther(writer.PcapHeader(snapLength: snapLength))
                .Add(RecordCount, () => writer.Packet(start, snapLength)),
            "pcapng" => Capture(new PcapngWriter(format.EndsWith("big-endian")), new Random(seed)),
            "dlt" => Trace(new DltWriter(), new Random(seed)),
            "utmp" => log.Add(RecordCount, () => writer.Login(format.EndsWith("wide") ? 8 : 4)),
            "itch50" => log.Add(RecordCount, () => writer.Itch(statesLength: format == "itch50")),
            "netflow5" => log.Add(RecordCount, () => writer.Netflow(start: start)),
            "ubx" => log.Add(RecordCount, writer.Ubx),
            _ => log.Add(RecordCount, writer.Jt808),
        };
    }

    private static BuiltInLog Capture(PcapngWriter writer, Random random) =>
        new BuiltInLog("pcapng")
            .Add(writer.Section(), writer.Interface())
            .Add(RecordCount, () =>
                writer.Enhanced(0, random.NextInt64(), Packets.Datagram(new byte[random.Next(99)]))
            );

    private static BuiltInLog Trace(DltWriter writer, Random random) =>
        new BuiltInLog("dlt").Add(RecordCount, () => writer.Verbose(writer.Text(new string('x', random.Next(60)))));

    /// <summary>Bytes that take the place of others.</summary>
    private sealed record Edit(int Start, int Removed, byte[] Added)
    {
        public static Edit Choose(string kind, BuiltInLog log, Random random)
        {
            // Lengths and marks lie in a record's first bytes, so half of the damage is aimed there.
            var (first, end) = log.Records[random.Next(1, RecordCount - 8)];
            var start = (int)first + random.Next((int)Math.Min(end - first, random.Next(2) == 0 ? 16 : int.MaxValue));
            var count = random.Next(1, random.Next(2) == 0 ? 20 : (int)(log.Records[^5].End - start) / 2);
            var noise = new byte[count];
            random.NextBytes(noise);
            return kind switch
            {
                "flip" => new Edit(start, 1, [(byte)(log.Bytes[start] ^ (1 << random.Next(8)))]),
                "cut" => new Edit(start, count, []),
                "noise" => new Edit(start, 0, noise),
                "gap" => new Edit(start, 0, new byte[count]),
                _ => new Edit(start, count, new byte[count]),
            };
        }

        public byte[] Apply(byte[] bytes) => [.. bytes[..Start], .. Added, .. bytes[(Start + Removed)..]];

        public bool Touches((long Start, long End) record) => record.End > Start && record.Start < Start + Removed;

        /// <summary>A cut at the very edge of a record may look just like one in its neighbour.</summary>
        public bool CutsNextTo((long Start, long End) record) =>
            Added.Length == 0 && (Start - record.End is >= 0 and < 8 || Start + Removed == record.Start);

        public long Move(long offset) => offset < Start + Removed ? offset : offset - Removed + Added.Length;
    }
}

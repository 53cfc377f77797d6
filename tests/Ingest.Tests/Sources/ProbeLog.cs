namespace Ingest.Tests.Sources;

/// <summary>
/// A log whose samples hold only the step from the time before, with a mark now and then. It knows each sample's time.
/// </summary>
internal sealed class ProbeLog
{
    public const string Layout = """
        meta: {id: probe, endian: le}
        params:
          - {id: clock, type: u8, -state: started_ms}
        seq:
          - {id: started_ms, type: u8}
          - {id: records, type: record, repeat: eos}
        types:
          record:
            seq:
              - {id: sync, contents: [0xa5]}
              - {id: kind, type: u1}
              - {id: body, type: {switch-on: kind, cases: {0: time_mark, 1: sample}}}
              - {id: check, type: u1, -checksum: {algorithm: crc-8/maxim}}
          time_mark:
            seq: [{id: now_ms, type: u8}]
            -set: {clock: now_ms}
          sample:
            seq: [{id: step_ms, type: u1}, {id: level, type: s2}]
            -set: {clock: _root.clock + step_ms}
            instances:
              taken_at: {value: _root.clock, -as: timestamp, -unit: ms}
        """;

    /// <summary>Marks are the records 99, 199 and so on.</summary>
    public const int RecordsPerMark = 100;

    private const long FirstStart = 1_700_000_000_000;

    private readonly List<long> _times = [];

    /// <param name="seed">Decides the steps.</param>
    /// <param name="day">Moves the header's time and the marks.</param>
    public ProbeLog(int recordCount, int seed = 1, int day = 0)
    {
        var random = new Random(seed);
        var clock = FirstStart + (day * TimeSpan.MillisecondsPerDay);
        Header = BitConverter.GetBytes(clock);
        for (var index = 0; index < recordCount; index++)
        {
            var step = (byte)random.Next(1, 100);
            clock += step;
            Records.Add(IsMark(index) ? Frame(0, BitConverter.GetBytes(clock)) : Frame(1, [step, LevelOf(index), 0]));
            _times.Add(clock);
        }
    }

    public byte[] Header { get; }

    public List<byte[]> Records { get; } = [];

    public byte[] Bytes => Take(Records.Count);

    /// <summary>The query whose rows <see cref="Samples"/> foretells.</summary>
    public static string Query(string schema) =>
        $"select level, (extract(epoch from taken_at) * 1000)::bigint from {schema}.sample";

    public static async Task VerifyAsync(TestDatabase database, string schema, IEnumerable<string> samples) =>
        Assert.Equal(samples.Order(), (await database.RowsAsync(Query(schema))).Order());

    /// <summary>The header and the first records.</summary>
    public byte[] Take(int recordCount) => [.. Header, .. Records.Take(recordCount).SelectMany(record => record)];

    public int OffsetOf(int record) => Take(record).Length;

    /// <summary>The header and one record.</summary>
    public byte[] Message(int record) => [.. Header, .. Records[record]];

    public IEnumerable<byte[]> Messages(Range records) => IndexesOf(records).Select(Message);

    /// <summary>Each sample's level and time. Those from a lost record up to the next mark have no time.</summary>
    public List<string> Samples(params Range[] lost)
    {
        HashSet<int> missing = [.. lost.SelectMany(IndexesOf)];
        List<string> samples = [];
        var isTimeKnown = true;
        foreach (var (index, time) in _times.Index())
        {
            if (missing.Contains(index))
            {
                isTimeKnown = false;
            }
            else if (IsMark(index))
            {
                isTimeKnown = true;
            }
            else
            {
                samples.Add($"{LevelOf(index)}|{(isTimeKnown ? time : null)}");
            }
        }

        return samples;
    }

    private static bool IsMark(int index) => (index + 1) % RecordsPerMark == 0;

    private static byte LevelOf(int index) => (byte)(index % 127);

    private static byte[] Frame(byte kind, byte[] body)
    {
        byte[] frame = [0xa5, kind, .. body];
        return [.. frame, Crc8Maxim(frame)];
    }

    private static byte Crc8Maxim(byte[] bytes)
    {
        var crc = 0;
        foreach (var next in bytes)
        {
            crc ^= next;
            for (var bit = 0; bit < 8; bit++)
            {
                crc = (crc >> 1) ^ ((crc & 1) * 0x8c);
            }
        }

        return (byte)crc;
    }

    private IEnumerable<int> IndexesOf(Range records)
    {
        var (first, count) = records.GetOffsetAndLength(Records.Count);
        return Enumerable.Range(first, count);
    }
}

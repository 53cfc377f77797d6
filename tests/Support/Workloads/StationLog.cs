using System.Text;

namespace Ingest.TestSupport.Workloads;

/// <summary>
/// A random log whose records depend on earlier ones in several ways, with some of them damaged. It works out the right
/// rows by itself, as the device that wrote the log would know them.
/// </summary>
internal sealed class StationLog
{
    private const string LayoutText = """
        params:
          - {id: clock, type: u8, -state: started}
          - {id: site, type: str, -state: '"home"'}
          - {id: gain, type: 'u2[]', -state: unknown, -keep-after-damage: true}
          - {id: total, type: 's8[]', -state: 0}
        seq:
          - {id: started, type: u2}
          - {id: records, type: record, repeat: eos}
        types:
          record:
            seq:
              - {contents: [0xa5, 0x5a]}
              - {id: kind, type: u1, -column: false}
              - {id: size, type: u1, -column: false}
              - id: body
                SIZE
                type: {switch-on: kind, cases: {0: mark, 1: setup, 2: sample, 3: burst, 4: note}}
              - {id: check, type: u4, -checksum: crc-32}
          mark:
            seq: [{id: now, type: u2}, {id: site, type: str, size: 1}]
            -set: {clock: now, site: site, total: 0}
          setup:
            seq: [{id: channel, type: u1}, {id: gain, type: u1}]
            -set: {'gain[channel]': gain}
          sample:
            seq: [{id: step, type: u1}, {id: channel, type: u1}, {id: change, type: s1}]
            -set: {clock: _root.clock + step, 'total[channel]': '_root.total[channel] + change'}
            instances:
              at: {value: _root.clock}
              level: {value: '_root.total[channel] * _root.gain[channel]'}
          burst:
            seq:
              - {id: num_samples, type: u1}
              - {id: samples, type: sample, repeat: expr, repeat-expr: num_samples}
            instances:
              ended_at: {value: _root.clock}
          note:
            seq: [{id: share, type: u1}]
            instances:
              site: {value: _root.site}
              part: {value: 12 / share}
        """;

    private readonly Random _random;
    private readonly List<byte> _bytes = [];
    private readonly Dictionary<int, int> _gains = [];
    private Dictionary<int, long>? _totals = [];
    private long? _clock;
    private string? _site = "home";

    public StationLog(int seed, int recordCount)
    {
        _random = new Random(seed);
        Layout = LayoutText.Replace("SIZE", seed % 2 == 0 ? "size: size" : "doc: It has no size.");
        _clock = _random.Next(1 << 16);
        _bytes.AddRange([(byte)(_clock >> 8), (byte)_clock]);
        for (var index = 0; index < recordCount; index++)
        {
            AddRecord(isDamaged: index > 0 && _random.Next(15) == 0);
        }
    }

    public string Layout { get; }

    public byte[] Bytes => [.. _bytes];

    /// <summary>Each as its table, its offset and its values.</summary>
    public List<string> Rows { get; } = [];

    public long RejectedBytes { get; private set; }

    private static string Show(object? value) => value?.ToString() ?? "NULL";

    private void AddRecord(bool isDamaged)
    {
        var start = _bytes.Count;
        var kind = _random.Next(5);
        var firstRow = Rows.Count;
        var gains = new Dictionary<int, int>(_gains);
        var body = MakeBody(kind, start);
        byte[] frame = [0xa5, 0x5a, (byte)kind, (byte)body.Length, .. body];
        var sum = System.IO.Hashing.Crc32.HashToUInt32(frame) ^ (isDamaged ? 1u << _random.Next(32) : 0);
        _bytes.AddRange([.. frame, (byte)(sum >> 24), (byte)(sum >> 16), (byte)(sum >> 8), (byte)sum]);
        if (isDamaged)
        {
            Rows.RemoveRange(firstRow, Rows.Count - firstRow);
            LoseState(gains);
        }

        RejectedBytes += Rows.Count == firstRow ? _bytes.Count - start : 0;
    }

    private void LoseState(Dictionary<int, int> keptGains)
    {
        _clock = null;
        _site = null;
        _totals = null;
        _gains.Clear();
        foreach (var (channel, gain) in keptGains)
        {
            _gains[channel] = gain;
        }
    }

    private byte[] MakeBody(int kind, int offset) =>
        kind switch
        {
            0 => MakeMark(offset),
            1 => MakeSetup(offset),
            2 => MakeSample($"sample {offset}"),
            3 => MakeBurst(offset),
            _ => MakeNote(offset),
        };

    private byte[] MakeMark(int offset)
    {
        _clock = _random.Next(1 << 16);
        _site = ((char)_random.Next('a', 'e')).ToString();
        _totals = [];
        Rows.Add($"mark {offset} {_clock} {_site}");
        return [(byte)(_clock >> 8), (byte)_clock, .. Encoding.ASCII.GetBytes(_site)];
    }

    private byte[] MakeSetup(int offset)
    {
        var channel = _random.Next(4);
        _gains[channel] = _random.Next(100);
        Rows.Add($"setup {offset} {channel} {_gains[channel]}");
        return [(byte)channel, (byte)_gains[channel]];
    }

    private byte[] MakeSample(string rowStart)
    {
        var step = _random.Next(100);
        var channel = _random.Next(4);
        var change = _random.Next(-9, 10);
        _clock += step;
        _totals?[channel] = _totals.GetValueOrDefault(channel) + change;
        var level = _gains.TryGetValue(channel, out var gain) ? _totals?[channel] * gain : null;
        Rows.Add($"{rowStart} {step} {channel} {change} {Show(_clock)} {Show(level)}");
        return [(byte)step, (byte)channel, (byte)change];
    }

    private byte[] MakeBurst(int offset)
    {
        var count = _random.Next(6);
        var samples = Enumerable.Range(0, count).SelectMany(index => MakeSample($"burst_samples {offset} {index}"));
        byte[] body = [(byte)count, .. samples];
        Rows.Add($"burst {offset} {Show(_clock)}");
        return body;
    }

    /// <summary>With a share of zero it frames, but does not decode.</summary>
    private byte[] MakeNote(int offset)
    {
        var share = _random.Next(offset < 3 ? 1 : 0, 4);
        if (share > 0)
        {
            Rows.Add($"note {offset} {share} {Show(_site)} {12 / share}");
        }

        return [(byte)share];
    }
}

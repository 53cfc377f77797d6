using System.Text;

namespace Ingest.Parsers.Tests.Framing;

/// <summary>
/// Writes records of the built-in formats from their specifications, with values like those of real logs.
/// </summary>
internal sealed class FormatWriter(int seed, bool isBigEndian = false)
{
    public const long Now = 1_767_225_600;

    private const string ItchLengths = "A36 A36 A36 D19 D19 D19 U35 E31 X23 F40 C36 P44 Q40 B19 I50 R39 H25 S12";

    private readonly Random _random = new(seed);
    private int _count;

    public byte[] PcapHeader(bool hasNanoseconds = false, long snapLength = 65535, int linkType = 1) =>
        [
            .. Own(hasNanoseconds ? 0xa1b23c4d : 0xa1b2c3d4, 4),
            .. Own(2, 2),
            .. Own(4, 2),
            .. new byte[8],
            .. Own(snapLength, 4),
            .. Own(linkType, 4),
        ];

    public byte[] Packet(long seconds, long fraction, int captured, long original) =>
        [.. Own(seconds, 4), .. Own(fraction, 4), .. Own(captured, 4), .. Own(original, 4), .. Payload(captured)];

    public byte[] Packet(long start = Now, int snapLength = 65535)
    {
        var size = _random.GetItems([48, 60, 74, 112, 590], 1)[0];
        return Packet(start + _count++, _random.Next(1_000_000), Math.Min(size, snapLength), size);
    }

    public byte[] Login(int wordBytes = 4)
    {
        var type = _random.GetItems([1, 2, 6, 7, 7, 7, 8, 8], 1)[0];
        var pid = type == 2 ? 0 : _random.Next(1, 70_000);
        byte[] fields =
        [
            .. Own(type, 2),
            0,
            0,
            .. Own(pid, 4),
            .. Text(type <= 2 ? "~" : $"pts/{_count % 9}", 32),
            .. Text("ts/1", 4),
            .. Text(type == 8 ? "" : "operator", 32),
            .. Text(type == 7 ? "192.0.2.7" : "", 256),
            .. new byte[4],
            .. Own(type == 7 ? pid : 0, wordBytes),
            .. Own(Now + _count++, wordBytes),
            .. Own(_random.Next(1_000_000), wordBytes),
            .. Big(type == 7 ? 0xc0000207 : 0, 4),
        ];
        return [.. fields, .. new byte[(wordBytes == 4 ? 384 : 400) - fields.Length]];
    }

    public byte[] Itch(bool statesLength = true)
    {
        var entry = _random.GetItems(ItchLengths.Split(' '), 1)[0];
        return Itch(entry[0], int.Parse(entry[1..]), statesLength);
    }

    public byte[] Itch(char type, int length, bool statesLength = true)
    {
        byte[] reference = Big(100_000 + (37 * _count), 8);
        byte[] shares = Big(100 * _random.Next(1, 9), 4);
        byte[] price = Big(_random.Next(5_000_000), 4);
        byte[] body = type switch
        {
            'A' or 'F' or 'P' => [.. reference, (byte)'B', .. shares, .. "MSFT    "u8, .. price, .. "NSDQNSDQ"u8],
            'D' or 'B' or 'X' or 'E' or 'C' => [.. reference, .. shares, .. reference, (byte)'Y', .. price],
            'U' => [.. reference, .. reference, .. shares, .. price],
            _ => [.. Enumerable.Repeat((byte)'N', length)],
        };
        byte[] message =
        [
            (byte)type,
            .. Big(_random.Next(1, 9000), 2),
            0,
            0,
            .. Big(34_200_000_000_000 + (7919L * _count++), 6),
            .. body,
        ];
        return [.. Big(statesLength ? length : 0, 2), .. message[..length]];
    }

    public byte[] Netflow(int version = 5, long start = Now)
    {
        // Interface 5 makes each flow hold what looks like a datagram's start, which only the time tells from one.
        var input = start == Now ? 5 : 4;
        var count = _random.Next(1, 7);
        return
        [
            .. Big(version, 2),
            .. Big(count, 2),
            .. Big(60_000 + _count, 4),
            .. Big(start + _count++, 4),
            .. Big(_random.Next(1_000_000_000), 4),
            .. version == 1 ? [] : Big((long)_count << 32, 8),
            .. Enumerable.Range(0, count).SelectMany(_ => (byte[])[.. Flow(input), .. new byte[version == 7 ? 4 : 0]]),
        ];
    }

    /// <summary>
    /// A datagram of version 9 or 10, whose template and interfaces both look like the start of a version 5 one.
    /// </summary>
    public byte[] TemplateNetflow(int version)
    {
        int[] template = [256, 8, 10, 2, 14, 2, 8, 4, 12, 4, 1, 4, 5, 1, 4, 1, 7, 2];
        byte[] flows =
        [
            .. Enumerable
                .Range(1, 9)
                .SelectMany(flow =>
                    (byte[])[0, 5, 0, 1, 192, 0, 2, 1, 198, 51, 100, (byte)flow, .. Big(900, 4), 0, 6, .. Big(443, 2)]
                ),
        ];
        byte[] sets =
        [
            .. Big(version == 9 ? 0 : 2, 2),
            .. Big(40, 2),
            .. template.SelectMany(word => Big(word, 2)),
            .. Big(256, 2),
            .. Big(flows.Length + 4, 2),
            .. flows,
        ];
        byte[] header =
            version == 9
                ? [.. Big(10, 2), .. Big(60_000, 4), .. Big(Now, 4)]
                : [.. Big(16 + sets.Length, 2), .. Big(Now, 4)];
        return [.. Big(version, 2), .. header, .. Big(_count++, 4), .. new byte[4], .. sets];
    }

    public byte[] Ubx()
    {
        var payload = Payload(_random.Next(1, 100));
        byte[] covered = [0x0a, 0x09, (byte)payload.Length, 0, .. payload];
        var sumOfSums = covered.Select((value, index) => value * (covered.Length - index)).Sum();
        return [0xb5, 0x62, .. covered, (byte)covered.Sum(value => value), (byte)sumOfSums];
    }

    public byte[] Jt808()
    {
        var body = Payload(_random.Next(60));
        byte[] message = [9, 0, .. Big(body.Length, 2), .. Big(0x0123_4567_8900, 6), .. Big(_count++, 2), .. body];
        message = [.. message, message.Aggregate((left, right) => (byte)(left ^ right))];
        static byte[] Escape(byte value) => value is 0x7d or 0x7e ? [0x7d, (byte)(value - 0x7c)] : [value];
        return [0x7e, .. message.SelectMany(Escape), 0x7e];
    }

    private byte[] Flow(int input) =>
        [
            10,
            0,
            0,
            (byte)_random.Next(1, 255),
            192,
            0,
            2,
            9,
            0,
            0,
            0,
            0,
            .. Big(input, 2),
            .. Big(_random.Next(1, 4), 2),
            .. Big(_random.Next(1, 9), 4),
            .. Big(_random.Next(400, 9000), 4),
            .. Big(50_000, 4),
            .. Big(59_000, 4),
            .. Big(_random.Next(1024, 65536), 2),
            .. Big(443, 2),
            0,
            0x12,
            6,
            0,
            0,
            0,
            0,
            0,
            24,
            24,
            0,
            0,
        ];

    /// <summary>Noise, or zeros with a few small numbers, which pass for lengths far more often.</summary>
    private byte[] Payload(int length)
    {
        var bytes = new byte[length];
        _random.NextBytes(bytes);
        return _random.Next(2) == 0 ? bytes : Array.ConvertAll(bytes, value => (byte)(value < 40 ? value : 0));
    }

    private byte[] Own(long value, int bytes) => isBigEndian ? Big(value, bytes) : [.. Big(value, bytes).Reverse()];

    private static byte[] Big(long value, int bytes) =>
        [.. Enumerable.Range(1, bytes).Select(index => (byte)(value >> (8 * (bytes - index))))];

    private static byte[] Text(string text, int bytes) => Encoding.ASCII.GetBytes(text.PadRight(bytes, '\0'));
}

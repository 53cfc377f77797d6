using System.IO.Compression;
using System.Net;
using System.Text;

namespace Ingest.TestSupport.RandomLayouts;

/// <summary>A field's keys, and what writes one item of it and returns the value that must be stored.</summary>
internal sealed record Scalar(string Keys, Func<LogWriter, object?> Write, int IntegerBits = 0);

/// <summary>A <c>process</c> key (or none), and its inverse.</summary>
internal sealed record Processing(string Keys, Func<byte[], byte[]> Pack);

/// <summary>Makes fields that map to one column.</summary>
internal sealed class RandomScalars(Random random, bool isLittle)
{
    public const string Enum = "colour: {0: red, 1: green, 2: blue, 255: white}";

    private static readonly string[] Words =
    [
        "",
        "a",
        "ok",
        "door",
        "größe",
        "温度",
        "💩",
        "tab\there",
        "back\\slash",
        "a rather long run of plain text",
    ];

    public Scalar Any() =>
        random.Next(10) switch
        {
            < 3 => Integer(),
            3 => Float(),
            4 or 5 => Text(),
            6 => Converted(),
            7 => VarInt(),
            8 when random.Next(1, 20) is var size => new($"size: {size}", writer =>
                Convert.ToHexStringLower(WriteBytes(writer, size))
            ),
            _ => Integer(1, isSigned: false, ", enum: colour", value => (int)value switch
                {
                    0 => "red",
                    1 => "green",
                    2 => "blue",
                    255 => "white",
                    _ => value,
                }),
        };

    public Scalar Integer()
    {
        var byteCount = 1 << random.Next(4);
        var isSigned = random.Next(2) == 0;
        return Integer(byteCount, isSigned, "", value => value) with { IntegerBits = 8 * byteCount };
    }

    public Scalar Integer(int byteCount, bool isSigned, string keys, Func<Int128, object?> store)
    {
        var (suffix, order) = ByteOrder(byteCount);
        return new($"type: {(isSigned ? 's' : 'u')}{byteCount}{suffix}{keys}", writer =>
        {
            var value = writer.NextInteger(8 * byteCount, isSigned);
            writer.WriteInteger(value, byteCount, order);
            return store(value);
        });
    }

    /// <summary>A byte that damage can make invalid.</summary>
    public Scalar Validated()
    {
        var valid = random.Pick(["{min: 3, max: 90}", "{any-of: [3, 40, 90]}", "{expr: '_ % 3 != 2'}"]);
        return new($"type: u1, valid: {valid}", IntegerBits: 8, Write: writer =>
        {
            Int128 value = writer.Random.Pick([3, 40, 90]);
            writer.WriteInteger(value, 1, isLittle);
            return value;
        });
    }

    public Processing Processing() =>
        random.Next(14) switch
        {
            0 => new(", process: 'xor(0x5a)'", bytes => [.. bytes.Select(item => (byte)(item ^ 0x5a))]),
            1 => new(", process: 'xor([1, 2, 3])'", bytes =>
                [.. bytes.Select((item, index) => (byte)(item ^ ((index % 3) + 1)))]
            ),
            2 => new(", process: 'rol(3)'", bytes => [.. bytes.Select(item => byte.RotateRight(item, 3))]),
            3 => new(", process: zlib", Deflate),
            4 => new(", process: hex", bytes => Encoding.ASCII.GetBytes(Convert.ToHexString(bytes))),
            5 => new(", process: base64", bytes => Encoding.ASCII.GetBytes(Convert.ToBase64String(bytes))),
            _ => new("", bytes => bytes),
        };

    /// <summary>Bytes or text that fills whatever size it is given.</summary>
    public Scalar Filling() =>
        random.Next(3) switch
        {
            0 => new("doc: raw", writer => Convert.ToHexStringLower(WriteBytes(writer, writer.Random.Next(40)))),
            1 => Text("type: str, encoding: UTF-16LE", Encoding.Unicode, _ => []),
            _ => Text("type: str", Encoding.UTF8, _ => []),
        };

    private static byte[] WriteBytes(LogWriter writer, int count)
    {
        var bytes = writer.NextBytes(count);
        writer.Write(bytes);
        return bytes;
    }

    private static byte[] Deflate(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var zlib = new ZLibStream(packed, CompressionLevel.Fastest))
        {
            zlib.Write(bytes);
            zlib.Flush();
        }

        // The library writes nothing at all for no bytes.
        return bytes.Length == 0 ? [0x78, 0x9c, 3, 0, 0, 0, 0, 1] : packed.ToArray();
    }

    private static Scalar Text(string keys, Encoding encoding, Func<int, IEnumerable<byte>> ending) =>
        new(keys, writer =>
        {
            var word = writer.Random.Pick(Words);
            var bytes = encoding.GetBytes(word);
            writer.Write([.. bytes, .. ending(bytes.Length)]);
            return word;
        });

    private Scalar Text() =>
        random.Next(6) switch
        {
            0 => Text("type: strz", Encoding.UTF8, _ => [0]),
            1 => Text("type: str, terminator: 0x0a", Encoding.UTF8, _ => [0x0a]),
            2 => Text("type: strz, encoding: UTF-16BE", Encoding.BigEndianUnicode, _ => [0, 0]),
            3 => Text("type: strz, size: 31", Encoding.UTF8, length =>
                Enumerable.Range(0, 31 - length).Select(index => (byte)(index * 77))
            ),
            4 => Text("type: str, size: 33, pad-right: 0x20", Encoding.UTF8, length =>
                Enumerable.Repeat((byte)' ', 33 - length)
            ),
            _ => Text("type: str, size: 32", Encoding.UTF8, length => new byte[32 - length]),
        };

    private Scalar Float() =>
        random.Next(2) == 0
            ? AsFloat(Integer(4, isSigned: true, "", bits => BitConverter.Int32BitsToSingle((int)bits)))
            : AsFloat(Integer(8, isSigned: true, "", bits => BitConverter.Int64BitsToDouble((long)bits)));

    private static Scalar AsFloat(Scalar integer) => integer with { Keys = integer.Keys.Replace("type: s", "type: f") };

    private Scalar Converted() =>
        random.Next(9) switch
        {
            0 => Integer(4, isSigned: false, ", -as: timestamp", value =>
                DateTime.UnixEpoch.AddTicks((long)value * TimeSpan.TicksPerSecond)
            ),
            1 => Integer(4, isSigned: true, ", -as: timestamp, -unit: ms", value =>
                DateTime.UnixEpoch.AddTicks((long)value * TimeSpan.TicksPerMillisecond)
            ),
            2 => Integer(8, isSigned: true, ", -as: timestamp, -unit: ns", value =>
                DateTime.UnixEpoch.AddTicks((long)Math.Floor((decimal)value / 1000) * 10)
            ),
            3 => Integer(2, isSigned: true, ", -scale: 0.01, -bias: -40", value =>
                (((decimal)value * 0.01m) - 40).ToString("F2")
            ),
            4 => Integer(2, isSigned: false, ", -null: 0xffff", value => value == 0xffff ? null : value),
            5 => Integer(1, isSigned: false, ", -as: bool", value => value != 0),
            6 => new("size: 4, -as: inet", writer => new IPAddress(WriteBytes(writer, 4))),
            7 => new("size: 5, -as: hex", writer => Convert.ToHexStringLower(WriteBytes(writer, 5))),
            _ => new("size: 3, -as: bcd", writer =>
            {
                var digits = writer.Random.Next(1_000_000).ToString("D6");
                writer.Write(Convert.FromHexString(digits));
                return digits;
            }),
        };

    private Scalar VarInt()
    {
        var isLowFirst = random.Next(2) == 0;
        return new($"type: vlq_base128_{(isLowFirst ? "le" : "be")}", writer =>
        {
            var value = writer.NextInteger(writer.Random.Next(1, 57));
            var groups = Enumerable
                .Range(0, ((int)Int128.Log2(value) / 7) + 1)
                .Select(index => (int)(value >> (7 * index)) & 0x7f)
                .ToArray();
            writer.Write([
                .. (isLowFirst ? groups : Enumerable.Reverse(groups)).Select(
                    (group, index) => (byte)(index < groups.Length - 1 ? group | 0x80 : group)
                ),
            ]);
            return value;
        });
    }

    private (string Suffix, bool IsLittle) ByteOrder(int byteCount) =>
        byteCount == 1 ? ("", isLittle) : random.Pick([("", isLittle), ("le", true), ("be", false)]);
}

namespace Ingest.TestSupport;

/// <summary>Writes BLF files after the structures of Vector's binlog_objects.h.</summary>
internal static class BlfLog
{
    /// <summary>The start of the measurement: 2024-02-29 13:45:30.250.</summary>
    private static readonly ushort[] StartTime = [2024, 2, 4, 29, 13, 45, 30, 250];

    /// <summary>One object of each kind that has a table, and one that has none, in containers of 50 bytes.</summary>
    public static byte[] Sample(bool isCompressed) => File(Containers(SampleObjects(), 50, isCompressed));

    public static byte[] SampleObjects() =>
        [
            .. Object(1, ticks: 100, Classic(channel: 1, flags: 0, dlc: 2, id: 0x123), timeFlags: 1),
            .. Object(65, ticks: 2_000_000, [1, 2, 3]),
            0,
            0,
            0,
            .. Object(86, 3_000_000, [.. Classic(2, flags: 0x81, dlc: 8, id: 0x8abc_def0), .. new byte[8]], version: 2),
            .. Object(120, ticks: 3_500_000, [4, 5]),
            .. Object(
                100,
                4_000_000,
                [.. Classic(1, 0, dlc: 9, id: 0x7ff)[..8], 0, 0, 0, 0, 0, 3, 12, .. new byte[5], .. Count(64)]
            ),
            .. Object(
                101,
                5_000_000,
                [
                    3,
                    9,
                    12,
                    0,
                    .. Word(0x456),
                    .. Word(0),
                    .. Word(0x5000),
                    .. new byte[18],
                    1,
                    0,
                    .. Word(0),
                    .. Count(8),
                ]
            ),
            .. Object(
                73,
                6_000_000,
                [2, 0, 0, 0, .. Word(1), 0x22, 9, 3, 0, .. Word(0), .. Word(0x321), .. Word(0), .. Count(8)]
            ),
            .. Object(2, ticks: 7_000_000, [4, 0, 0, 0]),
        ];

    /// <param name="hasStartTime">A writer may leave it, like the sizes, for when it closes the file.</param>
    public static byte[] File(byte[] objects, bool hasStartTime = true)
    {
        var start = hasStartTime ? StartTime.SelectMany(BitConverter.GetBytes) : new byte[16];
        return [.. "LOGG"u8, .. Word(144), .. new byte[32], .. start, .. new byte[88], .. objects];
    }

    public static byte[] Containers(byte[] objects, int contentBytes, bool isCompressed) =>
        [.. objects.Chunk(contentBytes).SelectMany(content => Container(content, isCompressed))];

    private static byte[] Container(byte[] content, bool isCompressed)
    {
        var body = isCompressed ? Compressed.Zlib(content) : content;
        var size = (uint)(32 + body.Length);
        byte[] head = [.. "LOBJ"u8, 16, 0, 1, 0, .. Word(size), .. Word(10)];
        byte[] method = [.. Word(isCompressed ? 2u : 0), .. Word(0), .. Word((uint)content.Length), .. Word(0)];
        return [.. head, .. method, .. body, .. new byte[size % 4]];
    }

    private static byte[] Object(uint type, long ticks, byte[] body, uint timeFlags = 2, byte version = 1)
    {
        byte[] time = [.. Word(timeFlags), .. Word(0), .. BitConverter.GetBytes(ticks), .. new byte[8 * (version - 1)]];
        var headerBytes = (byte)(16 + time.Length);
        return
        [
            .. "LOBJ"u8,
            headerBytes,
            0,
            version,
            0,
            .. Word((uint)(headerBytes + body.Length)),
            .. Word(type),
            .. time,
            .. body,
        ];
    }

    private static byte[] Classic(byte channel, byte flags, byte dlc, uint id) =>
        [channel, 0, flags, dlc, .. Word(id), .. Count(8)];

    private static byte[] Word(uint value) => BitConverter.GetBytes(value);

    private static IEnumerable<byte> Count(int count) => Enumerable.Range(1, count).Select(number => (byte)number);
}

namespace Ingest.Tests.Sources.Files.Routing;

/// <summary>Small logs of two recognised formats, in which each record has a second of its own.</summary>
internal static class SampleLogs
{
    private const int FirstSecond = 1_700_000_000;

    public static byte[] Unknown => [.. Enumerable.Range(1, 200).Select(value => (byte)value)];

    /// <summary>Little-endian, with microseconds and a link type for private use.</summary>
    public static byte[] Pcap(int packetCount, int start = 0) =>
        Join("d4c3b2a1 0200 0400 00000000 00000000 ffff0000 93000000", packetCount, start, second =>
            $"{second} 00000000 04000000 04000000 01020304"
        );

    /// <summary>Each message has a storage header, the shortest standard header, and four bytes.</summary>
    public static byte[] Dlt(int messageCount, int start = 0) =>
        Join("", messageCount, start, second => $"444c5401 {second} 00000000 45435531 20 00 0008 01020304");

    private static byte[] Join(string header, int count, int start, Func<string, string> record)
    {
        var seconds = Enumerable.Range(FirstSecond + start, count).Select(BitConverter.GetBytes);
        var hex = header + string.Concat(seconds.Select(Convert.ToHexString).Select(record));
        return Convert.FromHexString(hex.Replace(" ", ""));
    }
}

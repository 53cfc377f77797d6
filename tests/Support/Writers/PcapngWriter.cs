using System.Text;

namespace Ingest.TestSupport.Writers;

/// <summary>Writes the blocks of pcapng, from its specification.</summary>
internal sealed class PcapngWriter(bool isBigEndian = false)
{
    /// <summary>The start of 2026, in seconds.</summary>
    public const long Now = 1_767_225_600;

    private readonly ByteOrder _order = new(isBigEndian);

    public byte[] Number(Int128 value, int bytes) => _order.Number(value, bytes);

    public byte[] Block(long type, byte[] body)
    {
        var length = Number(12 + Padded(body).Length, 4);
        return [.. Number(type, 4), .. length, .. Padded(body), .. length];
    }

    public byte[] Option(int code, params byte[] value) =>
        [.. Number(code, 2), .. Number(value.Length, 2), .. Padded(value)];

    public byte[] Option(int code, string text) => Option(code, Encoding.UTF8.GetBytes(text));

    public byte[] Section(params byte[][] options) =>
        Block(0x0a0d0d0a, [.. Number(0x1a2b3c4d, 4), .. Number(1, 2), 0, 0, .. Number(-1, 8), .. Ended(options)]);

    public byte[] Interface(int linkType = 1, int snapLength = 0, params byte[][] options) =>
        Block(1, [.. Number(linkType, 2), 0, 0, .. Number(snapLength, 4), .. Ended(options)]);

    public byte[] Enhanced(int id, Int128 ticks, byte[] data, params byte[][] options) =>
        Block(6, [.. Number(id, 4), .. TimeAndData(ticks, data), .. Ended(options)]);

    public byte[] Obsolete(int id, Int128 ticks, byte[] data) =>
        Block(2, [.. Number(id, 2), .. Number(7, 2), .. TimeAndData(ticks, data)]);

    public byte[] Simple(byte[] data, int originalLength) => Block(3, [.. Number(originalLength, 4), .. data]);

    public byte[] Statistics(int id, Int128 ticks, params byte[][] options) =>
        Block(5, [.. Number(id, 4), .. Time(ticks), .. Ended(options)]);

    private static byte[] Padded(byte[] bytes) => [.. bytes, .. new byte[-bytes.Length & 3]];

    private static byte[] Ended(byte[][] options) =>
        options is [] ? [] : [.. options.SelectMany(option => option), 0, 0, 0, 0];

    private byte[] Time(Int128 ticks) => [.. Number(ticks >> 32, 4), .. Number(ticks, 4)];

    private byte[] TimeAndData(Int128 ticks, byte[] data) =>
        [.. Time(ticks), .. Number(data.Length, 4), .. Number(data.Length, 4), .. Padded(data)];
}

using System.Text;

namespace Ingest.TestSupport.Writers;

/// <summary>Writes DLT messages and their arguments, from AUTOSAR's specification of protocol version 1.</summary>
internal sealed class DltWriter(bool isBigEndian = false)
{
    public const int Bool = 0x10;
    public const int Signed = 0x20;
    public const int Unsigned = 0x40;
    public const int Float = 0x80;
    public const int Array = 0x100;
    public const int String = 0x200;
    public const int Raw = 0x400;
    public const int Named = 0x800;
    public const int FixedPoint = 0x1000;
    public const int TraceInfo = 0x2000;
    public const int Struct = 0x4000;
    public const int Utf8 = 0x8000;
    public const int Hex = 0x10000;
    public const int Binary = 0x18000;

    /// <summary>The start of 2026.</summary>
    private const long Now = 1_767_225_600;

    private const byte VerboseWarning = 0x31;

    private readonly ByteOrder _order = new(isBigEndian);
    private int _count;

    public byte[] Number(Int128 value, int bytes) => _order.Number(value, bytes);

    public byte[] Verbose(params byte[][] arguments) =>
        Message(VerboseWarning, arguments.Length, [.. arguments.SelectMany(argument => argument)]);

    /// <summary>A message with every optional header. Each is 1.25 seconds after the one before.</summary>
    public byte[] Message(byte info, int argumentCount, byte[] payload)
    {
        byte[] standard = [.. "ECU1"u8, .. ByteOrder.Big.Number(4242, 4), .. ByteOrder.Big.Number(123_456, 4)];
        return Store(flags: 0x1d, [.. standard, info, (byte)argumentCount, .. "NAV\0GPS\0"u8, .. payload]);
    }

    /// <summary>A message with no optional header.</summary>
    public byte[] Bare(byte[] payload) => Store(flags: 0, payload);

    /// <param name="lengths">The 16-bit numbers that follow the type info.</param>
    public byte[] Argument(int typeInfo, int[] lengths, byte[] content) =>
        [.. Number(typeInfo, 4), .. lengths.SelectMany(length => Number(length, 2)), .. content];

    public byte[] Scalar(int type, Int128 bits, int bytes) =>
        Argument(type | (int.Log2(bytes) + 1), [], Number(bits, bytes));

    public byte[] Text(string text) => Counted(String | Utf8, Encoding.UTF8.GetBytes(text + '\0'));

    public byte[] Counted(int typeInfo, byte[] content) => Argument(typeInfo, [content.Length], content);

    private byte[] Store(int flags, byte[] rest)
    {
        var microseconds = 1_250_000L * _count;
        return
        [
            .. "DLT\u0001"u8,
            .. ByteOrder.Little.Number(Now + (microseconds / 1_000_000), 4),
            .. ByteOrder.Little.Number(microseconds % 1_000_000, 4),
            .. "LOG\0"u8,
            (byte)(0x20 | flags | (isBigEndian ? 2 : 0)),
            (byte)_count++,
            .. ByteOrder.Big.Number(4 + rest.Length, 2),
            .. rest,
        ];
    }
}

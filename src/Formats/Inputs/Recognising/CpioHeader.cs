using System.Globalization;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Ingest.Formats.Inputs.Recognising;

/// <summary>
/// Recognises the first header of a cpio archive, once its magic has matched. Each form gives the size of a name that
/// follows the header and ends in a zero. See <see cref="HeaderTest"/>.
/// </summary>
internal static class CpioHeader
{
    private const int BinaryBytes = 26;
    private const int OctalBytes = 76;
    private const int HexBytes = 110;

    public static bool Matches(ReadOnlySpan<byte> start, int length)
    {
        var real = start[..length];
        return start switch
        {
            [0xc7, ..] => IsBinary(real, ReadUInt16LittleEndian(start[6..]), ReadUInt16LittleEndian(start[20..])),
            [0x71, ..] => IsBinary(real, ReadUInt16BigEndian(start[6..]), ReadUInt16BigEndian(start[20..])),
            [_, _, _, _, _, (byte)'7', ..] => IsText(real, OctalBytes, ParseOctal(start[62..65])),
            _ => IsText(real, HexBytes, ParseHex(start[94..102])),
        };
    }

    private static bool IsBinary(ReadOnlySpan<byte> start, int mode, int nameBytes)
    {
        var isFolderFileOrLink = mode >> 12 is 4 or 8 or 10;
        return isFolderFileOrLink && HasName(start, BinaryBytes, nameBytes);
    }

    private static bool IsText(ReadOnlySpan<byte> start, int headerBytes, int nameBytes) =>
        HasName(start, headerBytes, nameBytes) && HeaderTests.IsName(start[..headerBytes]);

    private static bool HasName(ReadOnlySpan<byte> start, int headerBytes, int nameBytes)
    {
        if (nameBytes < 2 || nameBytes > start.Length - headerBytes)
        {
            return false;
        }

        var name = start.Slice(headerBytes, nameBytes);
        return HeaderTests.IsName(name[..^1]) && name[^1] == 0;
    }

    private static int ParseOctal(ReadOnlySpan<byte> digits) =>
        ((digits[0] & 7) << 6) | ((digits[1] & 7) << 3) | (digits[2] & 7);

    private static int ParseHex(ReadOnlySpan<byte> digits) =>
        int.TryParse(digits, NumberStyles.AllowHexSpecifier, provider: null, out var number) ? number : 0;
}

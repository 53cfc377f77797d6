using System.Buffers;
using System.Globalization;
using System.IO.Compression;
using System.Numerics;
using System.Text;
using Ingest.Formats.Inputs.Text;
using Ingest.Parsers.Processes;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Ingest.Formats.Recognising;

/// <summary>
/// The checks that tell a format from a log that only starts with its magic. See <see cref="StructureTest"/>.
/// </summary>
internal static class Structures
{
    public const int TarNameBytes = 100;
    public const int TarMagicOffset = 257;
    public const int TarHeaderBytes = 512;
    public const int ConvincingZlibBytes = 16;

    private const int TarSumOffset = 148;
    private const int TarSumEnd = 156;

    private static readonly SearchValues<byte> TarDigits = SearchValues.Create("01234567 \0"u8);

    public static bool IsZipEntry(ReadOnlySpan<byte> start, int length)
    {
        var isKnownMethod = ReadUInt16LittleEndian(start[8..]) is <= 20 or (>= 93 and <= 99);
        var hasName = length < 30 || ReadUInt16LittleEndian(start[26..]) is > 0 and <= 4096;
        return length >= 10 && start[4] <= 63 && isKnownMethod && hasName;
    }

    /// <summary>
    /// The oldest form has no magic, so this goes by the header's checksum, or if it is cut by its numbers.
    /// </summary>
    public static bool IsTar(ReadOnlySpan<byte> start, int length)
    {
        var sumField = start[TarSumOffset..TarSumEnd];
        if (length < TarSumEnd || start[0] == 0 || sumField.ContainsAnyExcept(TarDigits))
        {
            return false;
        }

        var digits = sumField.Trim(" \0"u8);
        var stated = 0;
        foreach (var digit in digits)
        {
            stated = (stated * 8) + (digit - '0');
        }

        // Some old programs summed signed bytes.
        var unsigned = 0;
        var signed = 0;
        for (var index = 0; index < TarHeaderBytes; index++)
        {
            var value = index is >= TarSumOffset and < TarSumEnd ? (byte)' ' : start[index];
            unsigned += value;
            signed += (sbyte)value;
        }

        var hasNumbers = digits.Length >= 4 && start[TarNameBytes - 1] == 0 && MayStartTar(start, TarSumEnd);
        var isCutOrDamaged = length < TarHeaderBytes || start[TarMagicOffset..].StartsWith("ustar"u8);
        return (digits.Length >= 3 && (stated == unsigned || stated == signed)) || (hasNumbers && isCutOrDamaged);
    }

    /// <summary>A name, zeros up to its field's end, and octal numbers.</summary>
    public static bool MayStartTar(ReadOnlySpan<byte> start, int length)
    {
        var field = start[..Math.Min(length, TarNameBytes)];
        var name = field.TrimEnd((byte)0);
        var numbers = start[TarNameBytes..Math.Clamp(length, TarNameBytes, TarSumEnd)];
        var hasMode = numbers.Length < 8 || numbers[..8].ContainsAnyInRange((byte)'0', (byte)'7');
        return IsName(name) && hasMode && !numbers.ContainsAnyExcept(TarDigits);
    }

    /// <summary>
    /// The usual properties, a dictionary of 2^n or 3 * 2^n bytes, the size, and a range coder's zero.
    /// </summary>
    public static bool IsLzma(ReadOnlySpan<byte> start, int length)
    {
        var dictionary = ReadUInt32LittleEndian(start[1..]);
        var isUsualDictionary =
            dictionary >= 4096 && dictionary >> BitOperations.TrailingZeroCount(dictionary) is 1 or 3;
        var size = ReadInt64LittleEndian(start[5..]);
        var looksPacked = length > 24 && start[14..24].Count((byte)0) <= 2;
        var isUsualSize = size == -1 || (size is > 0 and < 1L << 38 && looksPacked);
        return length >= 18 && isUsualDictionary && isUsualSize && start[13] == 0;
    }

    /// <summary>The block size, and the mark of a block or of the end.</summary>
    public static bool IsBzip2(ReadOnlySpan<byte> start, int length) =>
        start[3] is >= (byte)'1' and <= (byte)'9'
        && (start[4..].StartsWith("1AY&SY"u8) || start[4..] is [0x17, 0x72, 0x45, 0x38, 0x50, 0x90, ..]);

    /// <summary>
    /// Each of the first codes, of nine bits, is one that exists by then, and no pair of them comes twice.
    /// </summary>
    public static bool IsLzw(ReadOnlySpan<byte> start, int length)
    {
        const int CodeBits = 9;
        var codeCount = Math.Min((length - 3) * 8 / CodeBits, 128);
        HashSet<(int, int)> pairs = [];
        var previous = -1;
        for (var index = 0; index < codeCount; index++)
        {
            var bit = index * CodeBits;
            var code = (ReadUInt16LittleEndian(start[(3 + (bit / 8))..]) >> (bit % 8)) & 0x1ff;
            if (code > 256 + index || code == 256 || !pairs.Add((previous, code)))
            {
                return false;
            }

            previous = code;
        }

        return codeCount >= 4 && start[2] is >= 0x89 and <= 0x90;
    }

    /// <summary>Two bytes say little, so it must unpack as far as the sample goes.</summary>
    public static bool IsZlib(ReadOnlySpan<byte> start, int length)
    {
        const int MostOverheadBytes = 11;
        const int EnoughBytes = 3000;
        if (length < ConvincingZlibBytes)
        {
            return false;
        }

        try
        {
            using var unpacked = new ZLibStream(
                new MemoryStream(start[..length].ToArray()),
                CompressionMode.Decompress
            );
            if (length == Recogniser.SampleBytes)
            {
                unpacked.ReadExactly(new byte[EnoughBytes]);
                return true;
            }

            using var content = new MemoryStream();
            unpacked.CopyTo(content);
            var hasEnoughContent = content.Length > 0 && content.Length >= (length - MostOverheadBytes) / 2;
            return hasEnoughContent
                && ReadUInt32BigEndian(start[(length - 4)..]) == ZlibProcess.Adler32.Compute(content.ToArray());
        }
        catch (Exception failure) when (failure is InvalidDataException or IOException)
        {
            return false;
        }
    }

    /// <summary>Each form gives the size of a name that follows the header and ends in a zero.</summary>
    public static bool IsCpio(ReadOnlySpan<byte> start, int length)
    {
        var (headerBytes, nameBytes) = start switch
        {
            [0xc7, ..] => (26, ReadUInt16LittleEndian(start[20..])),
            [0x71, ..] => (26, ReadUInt16BigEndian(start[20..])),
            [_, _, _, _, _, (byte)'7', ..] => (76, ((start[62] & 7) << 6) | ((start[63] & 7) << 3) | (start[64] & 7)),
            _ => (110, int.TryParse(start[94..102], NumberStyles.AllowHexSpecifier, null, out var size) ? size : 0),
        };
        if (nameBytes < 2 || nameBytes > length - headerBytes)
        {
            return false;
        }

        var fileType = (start[0] == 0xc7 ? start[7] : start[6]) >> 4;
        var isSound = headerBytes == 26 ? fileType is 4 or 8 or 10 : IsName(start[..headerBytes]);
        return isSound && IsName(start.Slice(headerBytes, nameBytes - 1)) && start[headerBytes + nameBytes - 1] == 0;
    }

    public static bool IsJpeg(ReadOnlySpan<byte> start, int length)
    {
        var startsWithTable = start[3..] is [0xdb, 0, 0x43 or 0x84, 0, ..];
        var hasKnownTag = Encoding.Latin1.GetString(start[6..10]) is "JFIF" or "Exif" or "Adob" or "ICC_";
        return startsWithTable || (start[3] is >= 0xe0 and <= 0xef && hasKnownTag);
    }

    public static bool IsWindowsProgram(ReadOnlySpan<byte> start, int length) =>
        ReadUInt32LittleEndian(start[0x3c..]) is var header
        && header < length
        && start[(int)header..].StartsWith("PE\0\0"u8);

    public static bool IsXmlError(ReadOnlySpan<byte> start, int length) =>
        start.StartsWith("<?xml "u8)
        && (start[..256].IndexOf("<Error>"u8) >= 0 || start[..256].IndexOf("<html"u8) >= 0);

    /// <summary>
    /// Whether a text starts with one of these, after blanks, in any case and any encoding of Unicode.
    /// </summary>
    public static bool OpensWith(ReadOnlySpan<byte> start, string[] openings)
    {
        start = start[..Math.Min(start.Length, 128)];
        Span<char> characters = stackalloc char[128];
        var text = characters[..TextLines.EncodingOf(start).GetChars(start, characters)].TrimStart("\ufeff \t\r\n");
        foreach (var opening in openings)
        {
            if (((ReadOnlySpan<char>)text).StartsWith(opening, StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }
        }

        return false;
    }

    private static bool IsName(ReadOnlySpan<byte> name) =>
        !name.IsEmpty && !name.ContainsAnyInRange((byte)0, (byte)0x1f);
}

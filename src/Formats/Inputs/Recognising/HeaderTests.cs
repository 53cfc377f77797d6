using System.IO.Compression;
using System.Numerics;
using System.Text;
using Ingest.Formats.Inputs.Text;
using Ingest.Parsers.Processes;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Ingest.Formats.Inputs.Recognising;

/// <summary>
/// The checks that tell a format from a log that only starts with its magic. See <see cref="HeaderTest"/>.
/// </summary>
internal static class HeaderTests
{
    public const int ConvincingZlibBytes = 16;

    public static bool IsZipEntry(ReadOnlySpan<byte> start, int length)
    {
        var isKnownMethod = ReadUInt16LittleEndian(start[8..]) is <= 20 or (>= 93 and <= 99);
        var hasName = length < 30 || ReadUInt16LittleEndian(start[26..]) is > 0 and <= 4096;
        return length >= 10 && start[4] <= 63 && isKnownMethod && hasName;
    }

    /// <summary>
    /// The usual properties, a dictionary of 2^n or 3 * 2^n bytes, the size, and a range coder's zero.
    /// </summary>
    public static bool IsLzma(ReadOnlySpan<byte> start, int length)
    {
        var dictionary = ReadUInt32LittleEndian(start[1..]);
        var oddFactor = dictionary >> BitOperations.TrailingZeroCount(dictionary);
        var isUsualDictionary = dictionary >= 4096 && oddFactor is 1 or 3;
        var size = ReadInt64LittleEndian(start[5..]);
        var looksPacked = length > 24 && start[14..24].Count((byte)0) <= 2;
        var isUsualSize = size == -1 || (size is > 0 and < 1L << 38 && looksPacked);
        return length >= 18 && isUsualDictionary && isUsualSize && start[13] == 0;
    }

    /// <summary>The block size, and the mark of a block or of the end.</summary>
    public static bool IsBzip2(ReadOnlySpan<byte> start, int length)
    {
        var hasBlockSize = start[3] is >= (byte)'1' and <= (byte)'9';
        var hasMark = start[4..].StartsWith("1AY&SY"u8) || start[4..] is [0x17, 0x72, 0x45, 0x38, 0x50, 0x90, ..];
        return hasBlockSize && hasMark;
    }

    /// <summary>
    /// Each of the first nine-bit codes is already defined where it stands, and no pair of codes comes twice.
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
            var isDefined = code <= 256 + index && code != 256;
            var isNewPair = pairs.Add((previous, code));
            if (!isDefined || !isNewPair)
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
            using var packed = new MemoryStream(start[..length].ToArray());
            using var unpacked = new ZLibStream(packed, CompressionMode.Decompress);
            if (length == Recogniser.SampleBytes)
            {
                unpacked.ReadExactly(new byte[EnoughBytes]);
                return true;
            }

            using var content = new MemoryStream();
            unpacked.CopyTo(content);
            var hasEnoughContent = content.Length > 0 && content.Length >= (length - MostOverheadBytes) / 2;
            var checksum = ReadUInt32BigEndian(start[(length - 4)..]);
            return hasEnoughContent && checksum == ZlibProcess.Adler32.Compute(content.ToArray());
        }
        catch (Exception failure) when (failure is InvalidDataException or IOException)
        {
            return false;
        }
    }

    public static bool IsJpeg(ReadOnlySpan<byte> start, int length)
    {
        var startsWithTable = start[3..] is [0xdb, 0, 0x43 or 0x84, 0, ..];
        var hasKnownTag = Encoding.Latin1.GetString(start[6..10]) is "JFIF" or "Exif" or "Adob" or "ICC_";
        return startsWithTable || (start[3] is >= 0xe0 and <= 0xef && hasKnownTag);
    }

    /// <summary>The DOS header points to the PE signature.</summary>
    public static bool IsWindowsProgram(ReadOnlySpan<byte> start, int length)
    {
        var signatureOffset = ReadUInt32LittleEndian(start[0x3c..]);
        return signatureOffset < length && start[(int)signatureOffset..].StartsWith("PE\0\0"u8);
    }

    public static bool IsXmlError(ReadOnlySpan<byte> start, int length)
    {
        var head = start[..256];
        return head.StartsWith("<?xml "u8) && (head.IndexOf("<Error>"u8) >= 0 || head.IndexOf("<html"u8) >= 0);
    }

    /// <summary>
    /// Whether a text starts with one of these, after blanks, in any case and any encoding of Unicode.
    /// </summary>
    public static bool OpensWith(ReadOnlySpan<byte> start, string[] openings)
    {
        start = start[..Math.Min(start.Length, 128)];
        Span<char> characters = stackalloc char[128];
        var length = TextLines.EncodingOf(start).GetChars(start, characters);
        ReadOnlySpan<char> text = characters[..length].TrimStart("\ufeff \t\r\n");
        foreach (var opening in openings)
        {
            if (text.StartsWith(opening, StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether the bytes could be a file's name: they are not empty, and have no control character.</summary>
    public static bool IsName(ReadOnlySpan<byte> name) =>
        !name.IsEmpty && !name.ContainsAnyInRange((byte)0, (byte)0x1f);
}

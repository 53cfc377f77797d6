using System.Buffers;

namespace Ingest.Formats.Inputs.Recognising;

/// <summary>Recognises the header of a tar archive's first member. See <see cref="HeaderTest"/>.</summary>
internal static class TarHeader
{
    public const int Bytes = 512;
    public const int NameBytes = 100;
    public const int ModeBytes = 8;
    public const int MagicOffset = 257;

    private const int ChecksumOffset = 148;
    private const int ChecksumEnd = 156;

    private static readonly SearchValues<byte> NumberCharacters = SearchValues.Create("01234567 \0"u8);

    /// <summary>
    /// The oldest form has no magic, so this goes by the checksum. A cut or damaged header is known by its numbers.
    /// </summary>
    public static bool Matches(ReadOnlySpan<byte> start, int length)
    {
        var checksumField = start[ChecksumOffset..ChecksumEnd];
        if (length < ChecksumEnd || start[0] == 0 || checksumField.ContainsAnyExcept(NumberCharacters))
        {
            return false;
        }

        var digits = checksumField.Trim(" \0"u8);
        if (digits.Length >= 3 && HasChecksum(start, ParseOctal(digits)))
        {
            return true;
        }

        var hasNumbers = digits.Length >= 4 && start[NameBytes - 1] == 0 && MayStart(start, ChecksumEnd);
        var isCutOrDamaged = length < Bytes || start[MagicOffset..].StartsWith("ustar"u8);
        return hasNumbers && isCutOrDamaged;
    }

    /// <summary>A name, zeros up to its field's end, and octal numbers.</summary>
    public static bool MayStart(ReadOnlySpan<byte> start, int length)
    {
        var name = start[..Math.Min(length, NameBytes)].TrimEnd((byte)0);
        var numbers = start[NameBytes..Math.Clamp(length, NameBytes, ChecksumEnd)];
        var hasMode = numbers.Length < ModeBytes || numbers[..ModeBytes].ContainsAnyInRange((byte)'0', (byte)'7');
        return HeaderTests.IsName(name) && hasMode && !numbers.ContainsAnyExcept(NumberCharacters);
    }

    private static int ParseOctal(ReadOnlySpan<byte> digits)
    {
        var number = 0;
        foreach (var digit in digits)
        {
            number = (number * 8) + (digit - '0');
        }

        return number;
    }

    private static bool HasChecksum(ReadOnlySpan<byte> header, int checksum)
    {
        // Some old programs summed signed bytes.
        var unsigned = 0;
        var signed = 0;
        for (var index = 0; index < Bytes; index++)
        {
            var value = index is >= ChecksumOffset and < ChecksumEnd ? (byte)' ' : header[index];
            unsigned += value;
            signed += (sbyte)value;
        }

        return checksum == unsigned || checksum == signed;
    }
}

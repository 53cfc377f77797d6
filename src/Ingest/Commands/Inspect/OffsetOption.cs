using System.Text.RegularExpressions;
using Ingest.Parsers.Diagnostics;
using Ingest.Settings;

namespace Ingest.Commands.Inspect;

/// <summary>Reads the value of <c>--offset</c>: a number of bytes, written as a size is, or in hex after 0x.</summary>
internal static partial class OffsetOption
{
    private const string Usage = "--offset takes the offset of a byte, such as 8000 or 0x1f40";

    /// <summary>As a hex dump prints it: with a leading zero, or with one of the digits a to f.</summary>
    [GeneratedRegex("^(0[0-9][0-9a-fA-F]*|[0-9]*[a-f][0-9a-f]*)$")]
    private static partial Regex HexWithoutPrefix { get; }

    /// <exception cref="UsageException">It is no offset, or could mean two.</exception>
    public static long Parse(string text)
    {
        var trimmed = text.Trim();
        if (HexWithoutPrefix.IsMatch(trimmed))
        {
            throw new UsageException(
                $"{Usage}, but '{text}' looks like hex. Write 0x{trimmed} if it is from a hex dump, "
                    + "or else a decimal number with no leading zeros."
            );
        }

        if (Spelling.ParseInteger(trimmed) is { Sign: >= 0 } number)
        {
            return long.CreateSaturating(number);
        }

        // Only a size with a unit may have a fraction: 1.302 is not byte 1.
        var hasUnit = trimmed.Any(char.IsAsciiLetter);
        var offset = hasUnit ? Amounts.ParseSize(trimmed) : Amounts.ParseCount(trimmed);
        return offset ?? throw new UsageException($"{Usage}, or a size such as 4MiB. It cannot use '{text}'.");
    }
}

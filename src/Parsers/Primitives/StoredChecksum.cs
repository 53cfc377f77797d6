namespace Ingest.Parsers.Primitives;

/// <summary>The number in a checksum field that is not an integer.</summary>
internal static class StoredChecksum
{
    public static ulong FromBytes(ReadOnlySpan<byte> bytes)
    {
        var number = 0UL;
        foreach (var next in bytes)
        {
            number = (number << 8) | next;
        }

        return number;
    }

    public static bool TryFromHex(ReadOnlySpan<byte> digits, out ulong number) =>
        ulong.TryParse(digits, System.Globalization.NumberStyles.AllowHexSpecifier, null, out number);
}

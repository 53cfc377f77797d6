using System.Globalization;
using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Language.Keys;

/// <summary>Reads <c>-known-by</c>, which lists how the files of a layout start.</summary>
internal static class KnownByKey
{
    public const string Name = "-known-by";

    private const string AnyByte = "??";
    private const string Expected = "bytes in hex, with ?? for any byte, such as '4c 4f 47 ?? 01'";

    public static IReadOnlyList<FileMark> Read(YamlMap keys) => [.. (keys[Name]?.ToOneOrMany() ?? []).Select(ReadMark)];

    private static FileMark ReadMark(YamlNode node)
    {
        var digits = node.ToScalar(Expected).Text.Where(letter => !char.IsWhiteSpace(letter));
        List<byte?> bytes = [.. digits.Chunk(2).Select(pair => ReadByte(new string(pair), node))];
        if (bytes.Count > FileMark.MaxBytes)
        {
            throw node.Failure($"a mark may have up to {FileMark.MaxBytes} bytes, and this has {bytes.Count}.");
        }

        return bytes.Exists(value => value is not null)
            ? new FileMark(bytes)
            : throw node.Failure($"this mark would fit every file. Write {Expected}.");
    }

    private static byte? ReadByte(string pair, YamlNode node)
    {
        if (pair == AnyByte)
        {
            return null;
        }

        return pair.Length == 2 && pair.All(char.IsAsciiHexDigit)
            ? byte.Parse(pair, NumberStyles.HexNumber, CultureInfo.InvariantCulture)
            : throw node.Failure($"'{pair}' is not a byte. Write {Expected}.");
    }
}

using System.Globalization;
using System.Text;
using Ingest.Parsers.Buffers;

namespace Ingest.Sinks.Copy;

/// <summary>A SQL_ASCII database takes any character in jsonb as UTF-8, but as an escape only if it is ASCII.</summary>
internal static class JsonEscapes
{
    /// <summary>A backslash, a u and four digits.</summary>
    private const int EscapeBytes = 6;

    private const byte Backslash = (byte)'\\';

    /// <summary>Copies valid JSON, with such escapes replaced by their characters.</summary>
    public static void Resolve(ReadOnlySpan<byte> json, ByteBuffer output)
    {
        while (json.Contains(Backslash))
        {
            var start = json.IndexOf(Backslash);
            output.Write(json[..start]);
            json = json[start..];
            if (json[1] != 'u' || char.IsAscii(UnitOf(json)))
            {
                output.Write(json[..2]);
                json = json[2..];
                continue;
            }

            var unit = UnitOf(json);
            var character = char.IsSurrogate(unit) ? new Rune(unit, UnitOf(json[EscapeBytes..])) : new Rune(unit);
            character.EncodeToUtf8(output.Append(character.Utf8SequenceLength));
            json = json[(character.Utf16SequenceLength * EscapeBytes)..];
        }

        output.Write(json);
    }

    private static char UnitOf(ReadOnlySpan<byte> escape) =>
        (char)ushort.Parse(escape[2..EscapeBytes], NumberStyles.AllowHexSpecifier);
}

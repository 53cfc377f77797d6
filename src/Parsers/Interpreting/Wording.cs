using System.Text;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Interpreting;

/// <summary>Short, printable forms of values for error messages.</summary>
internal static class Wording
{
    private const int ShownBytes = 16;

    public static string Count(Int128 count, string noun) => count == 1 ? $"1 {noun}" : $"{count} {noun}s";

    /// <summary>Hex, followed by the text if the bytes spell any.</summary>
    public static string Bytes(ReadOnlySpan<byte> bytes)
    {
        if (bytes.IsEmpty)
        {
            return "no bytes";
        }

        var shown = bytes[..Math.Min(bytes.Length, ShownBytes)];
        var more = shown.Length < bytes.Length ? " …" : "";
        var hex = HexPairs(shown) + more;
        var isText = shown.Length > 1 && !shown.ContainsAnyExceptInRange((byte)' ', (byte)'~');
        return isText ? $"{hex} (\"{Encoding.ASCII.GetString(shown)}\")" : hex;
    }

    /// <summary>Such as <c>57 58 4c</c>.</summary>
    public static string HexPairs(ReadOnlySpan<byte> bytes) =>
        string.Join(' ', Convert.ToHexStringLower(bytes).Chunk(2).Select(digits => new string(digits)));

    public static string Hex(ulong number, int minDigits) => "0x" + number.ToString($"x{minDigits}");

    public static string InvalidText(TextValue text) => $"{Of(text)} is not valid {text.Encoding.Name}";

    /// <summary>An integer with all the digits of its field.</summary>
    public static string InHex(Value? value, Reading? reading)
    {
        var byteCount = (reading as IntegerReading)?.Bytes ?? 0;
        return value is IntegerValue integer && integer.Number >= 0
            ? Hex((ulong)integer.Number, 2 * byteCount)
            : Of(value);
    }

    public static string Of(Value? value) =>
        value switch
        {
            null => "nothing",
            IntegerValue integer => integer.Number.ToString(),
            EnumValue named => named.Label is { } label ? $"{label} ({named.Number})" : named.Number.ToString(),
            FloatValue real => real.Number.ToString(),
            BooleanValue flag => flag.IsTrue ? "true" : "false",
            BytesValue bytes => Bytes(bytes.Bytes.Span),
            TextValue text => Bytes(text.Bytes.Span),
            ArrayValue array => $"an array of {Count(array.Items.Count, "item")}",
            Node node => $"a '{node.Type.Name}'",
            _ => "a stream",
        };
}

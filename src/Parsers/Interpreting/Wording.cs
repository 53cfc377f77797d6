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
        var hex = string.Join(' ', Convert.ToHexStringLower(shown).Chunk(2).Select(digits => new string(digits)));
        return shown.Length > 1 && !shown.ContainsAnyExceptInRange((byte)' ', (byte)'~')
            ? $"{hex}{more} (\"{Encoding.ASCII.GetString(shown)}\")"
            : hex + more;
    }

    /// <summary>An integer with all the digits of its field.</summary>
    public static string InHex(Value? value, Reading? reading) =>
        value is IntegerValue { Number: var number } && number >= 0
            ? $"0x{((ulong)number).ToString($"x{(reading as IntegerReading)?.Bytes * 2}")}"
            : Of(value);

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

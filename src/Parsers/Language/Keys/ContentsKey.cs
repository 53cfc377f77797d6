using System.Text;
using Ingest.Parsers.Language.Yaml;

namespace Ingest.Parsers.Language.Keys;

/// <summary>Reads the <c>contents</c> key: text, or a list of bytes and texts.</summary>
internal static class ContentsKey
{
    public static byte[] Read(YamlNode node)
    {
        byte[] bytes = node switch
        {
            YamlList list => [.. list.Items.SelectMany(ReadItem)],
            YamlScalar { AsInteger: not null } number => throw node.Failure(
                "'contents' is a number here. Write bytes as a list, such as [0xaa, 0x55], or text in quotes: "
                    + $"'{number.Text}'."
            ),
            _ => ReadText(node),
        };
        return bytes.Length > 0 ? bytes : throw node.Failure("'contents' is empty. Give it at least one byte.");
    }

    private static byte[] ReadItem(YamlNode item)
    {
        if (item is not YamlScalar scalar || NumberOf(scalar) is not { } value)
        {
            return ReadText(item);
        }

        if (value < sbyte.MinValue || value > byte.MaxValue)
        {
            throw item.Failure($"{item.Description} does not fit in a byte. Write each byte as an item of its own.");
        }

        return [(byte)value];
    }

    /// <summary>Kaitai's compiler takes a decimal or hex number in quotes for a byte too.</summary>
    private static Int128? NumberOf(YamlScalar scalar) =>
        scalar.AsInteger ?? (IsDecimalOrHex(scalar.Text) ? IntegerText.Parse(scalar.Text) : null);

    private static bool IsDecimalOrHex(string text) =>
        text is ['0', 'x', .. var hex] ? hex.All(char.IsAsciiHexDigit) : text.TrimStart('-').All(char.IsAsciiDigit);

    private static byte[] ReadText(YamlNode node)
    {
        var scalar = node.ToScalar("text, or a list of bytes");
        var isFloat = scalar.Text.Contains('.') && double.TryParse(scalar.Text, out _);
        if (scalar.IsPlain && (isFloat || scalar.Text is "true" or "false"))
        {
            throw node.Failure($"to YAML, {scalar.Text} is not text. Put it in quotes.");
        }

        return Encoding.UTF8.GetBytes(scalar.Text);
    }
}

using System.Text;
using Ingest.Parsers.Language.Yaml;

namespace Ingest.Parsers.Language.Keys;

/// <summary>Reads the <c>contents</c> key: text, or a list of bytes and texts.</summary>
internal static class Contents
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
        // Kaitai's compiler takes a decimal or hex number in quotes for a byte too.
        var number = item is YamlScalar scalar
            ? scalar.AsInteger ?? (IsQuotedNumber(scalar.Text) ? Integers.Parse(scalar.Text) : null)
            : null;
        return number is not { } value ? ReadText(item)
            : value >= sbyte.MinValue && value <= byte.MaxValue ? [(byte)value]
            : throw item.Failure($"{item.Description} does not fit in a byte. Write each byte as an item of its own.");
    }

    private static bool IsQuotedNumber(string text) =>
        text is ['0', 'x', .. var hex] ? hex.All(char.IsAsciiHexDigit) : text.TrimStart('-').All(char.IsAsciiDigit);

    private static byte[] ReadText(YamlNode node)
    {
        var scalar = node.ToScalar("text, or a list of bytes");
        return
            scalar.IsPlain
            && (scalar.Text is "true" or "false" || (scalar.Text.Contains('.') && double.TryParse(scalar.Text, out _)))
            ? throw node.Failure($"to YAML, {scalar.Text} is not text. Put it in quotes.")
            : Encoding.UTF8.GetBytes(scalar.Text);
    }
}

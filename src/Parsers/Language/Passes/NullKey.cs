using System.Text;
using Ingest.Parsers.Language.Declarations;
using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Language.Passes;

/// <summary>Reads <c>-null</c>: the raw values of a field that stand for no value.</summary>
internal static class NullKey
{
    /// <returns>The values, of the kinds that <see cref="Conversion.Nulls"/> lists.</returns>
    public static List<object> Read(Field field, YamlNode node)
    {
        var type = field.Concat?.Type ?? field.Type.Item ?? field.Type;
        if (type.User is { Intrinsic: not Intrinsic.None })
        {
            type = DataType.Integer;
        }

        var isOneByteArray = type == DataType.Bytes && node is YamlList list && list.Items.All(IsInteger);
        var values = isOneByteArray ? [node] : node.ToOneOrMany();
        return [.. values.Select(value => ReadValue(type, value)).SelectMany(WithEitherAccent)];
    }

    private static bool IsInteger(YamlNode node) => node is YamlScalar { AsInteger: not null };

    /// <summary>The data may write an accent either way, and so may the editor that saved the layout.</summary>
    private static IEnumerable<object> WithEitherAccent(object value) =>
        value is string text ? new[] { text, Accents.Compose(text), Accents.Decompose(text) }.Distinct() : [value];

    private static object ReadValue(DataType type, YamlNode node)
    {
        if (type.Kind is TypeKind.User or TypeKind.Array or TypeKind.Stream)
        {
            throw node.Failure(
                $"'-null' applies to single values, but this field is {type}. Move it to a field inside."
            );
        }

        if (type.Kind == TypeKind.Boolean)
        {
            return node.ToBoolean();
        }

        if (node is YamlList bytes && type.Kind is TypeKind.Bytes or TypeKind.Any)
        {
            return bytes.Items.Select(item => item.ToByte()).ToArray();
        }

        var value = node is YamlScalar scalar ? TryReadScalar(type, scalar) : null;
        return value ?? throw node.Mismatch($"{type}, the raw value that means null");
    }

    private static object? TryReadScalar(DataType type, YamlScalar scalar) =>
        (type.Kind, scalar.AsInteger) switch
        {
            (TypeKind.Text, _) => scalar.Text,
            (TypeKind.Float, { } integer) => (double)integer,
            (TypeKind.Float, _) => ParseFloat(scalar.Text),
            (_, { } integer) => integer,
            (TypeKind.Bytes, _) when scalar is { IsPlain: true, Text: "blank" } => scalar.Text,
            (TypeKind.Bytes, _) => Encoding.UTF8.GetBytes(scalar.Text),
            (TypeKind.Enum, _) => NameLookup.FindLabel(type.Enum!, scalar.Text.Split("::")[^1], scalar.Failure),
            (TypeKind.Any, _) => scalar.Text,
            _ => null,
        };

    private static double? ParseFloat(string text) =>
        text.Replace(".", "").ToLowerInvariant() switch
        {
            "nan" => double.NaN,
            "inf" or "+inf" => double.PositiveInfinity,
            "-inf" => double.NegativeInfinity,
            _ => double.TryParse(text, out var value) ? value : null,
        };
}

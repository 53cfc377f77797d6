using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Interpreting;

/// <summary>Reads the values of a layout's top-level <c>params</c> from the text that a user gave.</summary>
internal static class Parameters
{
    /// <exception cref="UsageException">One is unknown, missing or wrong. The message never holds a value.</exception>
    public static Value?[] Bind(UserType type, IReadOnlyDictionary<string, string> given, OptionNames names)
    {
        var declared = type.Parameters.Select(parameter => parameter.Name).ToList();
        if (given.Keys.FirstOrDefault(name => !declared.Contains(name)) is { } unknown)
        {
            var known = declared.Count == 0 ? "it takes none" : $"it takes {string.Join(", ", declared)}";
            throw new UsageException($"Layout '{type.Name}' has no parameter '{unknown}'; {known}.");
        }

        return
        [
            .. type.Parameters.Select(parameter =>
                given.TryGetValue(parameter.Name, out var text)
                    ? Parse(parameter, text)
                        ?? throw new UsageException($"Parameter '{parameter.Name}' takes {Expected(parameter)}.")
                    : throw new UsageException(
                        $"Layout '{type.Name}' needs the parameter '{parameter.Name}' ({Expected(parameter)}); "
                            + $"give it with {names.Parameters} {parameter.Name}=VALUE."
                    )
            ),
        ];
    }

    private static string Expected(Field parameter) =>
        parameter.Type.Kind switch
        {
            TypeKind.Bytes => "bytes as pairs of hex digits",
            TypeKind.Boolean => "true or false",
            TypeKind.Enum => $"a label or number of {parameter.Type}",
            TypeKind.Integer => $"an integer from {parameter.Bounds.Min} to {parameter.Bounds.Max}",
            TypeKind.Float or TypeKind.Text => parameter.Type.ToString(),
            _ => $"{parameter.Type}, which only another layout can pass",
        };

    private static Value? Parse(Field parameter, string text)
    {
        var trimmed = text.Trim();
        return parameter.Type.Kind switch
        {
            TypeKind.Text => new TextValue(text),
            TypeKind.Integer => ParseInteger(trimmed) is { } number && parameter.Bounds.Contains(number)
                ? new IntegerValue(number)
                : null,
            TypeKind.Float => double.TryParse(trimmed, System.Globalization.NumberStyles.Float, null, out var real)
                ? new FloatValue(real)
                : null,
            TypeKind.Boolean => ParseBoolean(trimmed),
            TypeKind.Bytes => ParseHex(trimmed),
            TypeKind.Enum => ParseEnum(parameter.Type.Enum!, trimmed) is { } named
            && parameter.Bounds.Contains(named.Number)
                ? named
                : null,
            _ => null,
        };
    }

    private static BooleanValue? ParseBoolean(string text) =>
        text.ToLowerInvariant() switch
        {
            "true" or "yes" or "on" or "1" => BooleanValue.Of(true),
            "false" or "no" or "off" or "0" => BooleanValue.Of(false),
            _ => null,
        };

    private static Int128? ParseInteger(string text)
    {
        text = text.Replace("_", "");
        var isHex = text.StartsWith("0x", StringComparison.OrdinalIgnoreCase);
        var digits = System.Text.Encoding.UTF8.GetBytes(isHex ? text[2..] : text);
        return Utf8Text.TryParse(digits, isHex ? 16 : 10, out var number) ? number : null;
    }

    private static EnumValue? ParseEnum(EnumType type, string text)
    {
        var number = type.Labels.Where(entry => entry.Value.Equals(text, StringComparison.OrdinalIgnoreCase))
            .Select(entry => (Int128?)entry.Key)
            .FirstOrDefault()
            ?? ParseInteger(text);
        return number is null ? null : new EnumValue(type, number.Value);
    }

    private static BytesValue? ParseHex(string text)
    {
        var digits = string.Concat(
            text.Replace("0x", "", StringComparison.OrdinalIgnoreCase)
                .Where(letter => !char.IsWhiteSpace(letter) && letter != ':')
        );
        return digits.Length % 2 == 0 && digits.All(char.IsAsciiHexDigit)
            ? new BytesValue(Convert.FromHexString(digits))
            : null;
    }
}

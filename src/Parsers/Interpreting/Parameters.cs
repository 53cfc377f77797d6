using System.Globalization;
using System.Text;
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
        if (given.Keys.FirstOrDefault(name => type.State?.Find(name) is not null) is { } state)
        {
            throw new UsageException(
                $"'{state}' is state of the layout '{type.Name}', so '-state' gives its first value. "
                    + $"To give that with {names.Parameters}, add a plain parameter and name it in '-state'."
            );
        }

        var declared = type.Parameters.Select(parameter => parameter.Name).ToList();
        if (given.Keys.FirstOrDefault(name => !declared.Contains(name)) is { } unknown)
        {
            var known = declared.Count == 0 ? "none" : string.Join(", ", declared);
            throw new UsageException($"Layout '{type.Name}' has no parameter '{unknown}'; it takes {known}.");
        }

        return [.. type.Parameters.Select(parameter => Bind(parameter, given, names))];
    }

    /// <exception cref="UsageException">It is missing or wrong. The message never holds a value.</exception>
    public static Value Bind(Field parameter, IReadOnlyDictionary<string, string> given, OptionNames names)
    {
        if (!given.TryGetValue(parameter.Name, out var text))
        {
            throw new UsageException(
                $"Layout '{parameter.Owner.Name}' needs the parameter '{parameter.Name}' ({Expected(parameter)}); "
                    + $"give it with {names.Parameters} {parameter.Name}=VALUE."
            );
        }

        return Parse(parameter, text)
            ?? throw new UsageException($"Parameter '{parameter.Name}' takes {Expected(parameter)}.");
    }

    /// <summary>The given values, less those that only the layouts of payloads take.</summary>
    public static Dictionary<string, string> OfOuter(Layout layout, IReadOnlyDictionary<string, string> given)
    {
        var own = layout.Root.Parameters.Select(parameter => parameter.Name);
        var onlyInner = NamesTakenByPayloads(layout).Except(own).ToList();
        return given.Where(entry => !onlyInner.Contains(entry.Key)).ToDictionary();
    }

    /// <summary>The parameters of the payloads' layouts for which the outer layout offers no value.</summary>
    public static IEnumerable<string> NamesTakenByPayloads(Layout layout) =>
        layout.PayloadLinks.SelectMany(link => link.Request.Parameters.Keys.Except(link.Bytes.Payload!.Arguments.Keys));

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

    private static Value? Parse(Field parameter, string text) =>
        parameter.Type.Kind switch
        {
            TypeKind.Text => new TextValue(text),
            TypeKind.Integer => ParseInteger(parameter, text.Trim()),
            TypeKind.Float => ParseFloat(text.Trim()),
            TypeKind.Boolean => YesOrNo.Parse(text) is { } isTrue ? BooleanValue.Of(isTrue) : null,
            TypeKind.Bytes => ParseHex(text),
            TypeKind.Enum => ParseEnum(parameter, text.Trim()),
            _ => null,
        };

    private static IntegerValue? ParseInteger(Field parameter, string text) =>
        ParseNumber(text) is { } number && parameter.Bounds.Contains(number) ? new IntegerValue(number) : null;

    private static FloatValue? ParseFloat(string text) =>
        double.TryParse(text, NumberStyles.Float, provider: null, out var real) ? new FloatValue(real) : null;

    private static EnumValue? ParseEnum(Field parameter, string text)
    {
        var type = parameter.Type.Enum!;
        var found = FindLabel(type, text) ?? ParseNumber(text);
        return found is { } number && parameter.Bounds.Contains(number) ? new EnumValue(type, number) : null;
    }

    private static Int128? FindLabel(EnumType type, string text)
    {
        foreach (var (number, label) in type.Labels)
        {
            if (label.Equals(text, StringComparison.OrdinalIgnoreCase))
            {
                return number;
            }
        }

        return null;
    }

    private static Int128? ParseNumber(string text)
    {
        text = text.Replace("_", "");
        var isHex = text.StartsWith("0x", StringComparison.OrdinalIgnoreCase);
        var digits = Encoding.UTF8.GetBytes(isHex ? text[2..] : text);
        var radix = isHex ? 16 : 10;
        return Utf8Text.TryParse(digits, radix, out var number) ? number : null;
    }

    private static BytesValue? ParseHex(string text)
    {
        var unprefixed = text.Replace("0x", "", StringComparison.OrdinalIgnoreCase);
        var digits = string.Concat(unprefixed.Where(letter => !char.IsWhiteSpace(letter) && letter != ':'));
        var isHex = digits.Length % 2 == 0 && digits.All(char.IsAsciiHexDigit);
        return isHex ? new BytesValue(Convert.FromHexString(digits)) : null;
    }
}

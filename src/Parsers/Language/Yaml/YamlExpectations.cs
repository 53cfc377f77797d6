using System.Text.RegularExpressions;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Language.Yaml;

/// <summary>
/// Takes a node as the kind of value that a key needs, or throws a <see cref="DiagnosticException"/> that says so.
/// </summary>
internal static partial class YamlExpectations
{
    public static DiagnosticException Failure(this YamlNode node, string message) => new([node.Error(message)]);

    public static DiagnosticException FailureAt(this YamlScalar scalar, TextSpan part, string message) =>
        new([scalar.ErrorAt(part, message)]);

    public static Diagnostic ErrorAt(this YamlScalar scalar, TextSpan part, string message) =>
        scalar.Source.Error(scalar.RangeOf(part), message);

    /// <summary>
    /// Runs a step that knows no positions, and places its <see cref="UsageException"/> at this node.
    /// </summary>
    public static T Blame<T>(this YamlNode node, Func<T> step)
    {
        try
        {
            return step();
        }
        catch (UsageException error)
        {
            throw node.Failure(error.Message);
        }
    }

    public static DiagnosticException Mismatch(this YamlNode node, string expected) =>
        node.Failure($"expected {expected}, found {node.Description}.");

    public static YamlMap ToMap(this YamlNode node, string expected) =>
        node as YamlMap ?? throw node.Mismatch(expected);

    public static IReadOnlyList<YamlNode> ToList(this YamlNode node, string expected) =>
        (node as YamlList)?.Items ?? throw node.Mismatch(expected);

    public static IReadOnlyList<YamlNode> ToOneOrMany(this YamlNode node) =>
        node is YamlList list ? list.Items : [node];

    public static YamlScalar ToScalar(this YamlNode node, string expected) =>
        node is YamlScalar { IsNull: false } scalar ? scalar : throw node.Mismatch(expected);

    public static YamlScalar ToExpressionText(this YamlNode node) =>
        node is YamlList
            ? throw node.Failure("expected an expression, found a YAML list. Put a list in quotes, as in '[1, 2]'.")
            : node.ToScalar("an expression");

    public static bool ToBoolean(this YamlNode node) =>
        node is YamlScalar { IsPlain: true, AsBoolean: { } value }
            ? value
            : throw node.Mismatch("true or false, without quotes");

    public static byte ToByte(this YamlNode node) =>
        node is YamlScalar { AsInteger: { } value } && value >= 0 && value <= byte.MaxValue
            ? (byte)value
            : throw node.Mismatch("a byte: a number from 0 to 255, such as 0x0a");

    public static Endian ToEndian(this YamlNode node) =>
        (node as YamlScalar)?.Text switch
        {
            "le" => Endian.Little,
            "be" => Endian.Big,
            _ => throw node.Mismatch("'le' (little-endian) or 'be' (big-endian)"),
        };

    public static string ToIdentifier(this YamlNode node, string what)
    {
        var name = node.ToScalar($"the name of {what}").Text;
        if (IsIdentifier(name))
        {
            return name;
        }

        var mended = WordBreak().Replace(name, "_").Trim('_').ToLowerInvariant();
        var suggestion = IsIdentifier(mended) ? $" Did you mean '{mended}'?" : "";
        throw node.Failure(
            $"'{name}' cannot name {what}: use lower-case letters, digits and '_', and start with a letter.{suggestion}"
        );
    }

    public static YamlNode Require(this YamlMap map, string key, string why) =>
        map[key] ?? throw map.Failure($"'{key}' is missing: {why}.");

    [GeneratedRegex("(?<=[a-z])(?=[A-Z])|[^A-Za-z0-9]")]
    private static partial Regex WordBreak();

    private static bool IsIdentifier(string name) =>
        name is [>= 'a' and <= 'z', ..]
        && name.All(c => char.IsAsciiLetterLower(c) || char.IsAsciiDigit(c) || c == '_');
}

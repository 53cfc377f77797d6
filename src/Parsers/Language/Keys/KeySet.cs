using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Yaml;

namespace Ingest.Parsers.Language.Keys;

/// <summary>
/// The keys that one kind of map may have. Those that start with '-' are extensions to Kaitai Struct.
/// </summary>
internal sealed record KeySet(string What, IReadOnlyList<string> Keys)
{
    private static readonly string[] Docs = ["doc", "doc-ref"];

    private static readonly string[] Storage =
    [
        "-as",
        "-unit",
        "-epoch",
        "-format",
        "-zone",
        "-sign",
        "-endian",
        "-scale",
        "-bias",
        "-labels",
        "-null",
        "-lenient",
        "-column",
        "-table",
        "-prefix",
    ];

    private static readonly string[] Read =
    [
        "id",
        "type",
        "if",
        "repeat",
        "valid",
        "terminator",
        "consume",
        "include",
        "eos-error",
        .. Docs,
        .. Storage,
        "-concat",
        "-checksum",
        "-records",
        "-spans-blocks",
        "-usual",
        "-end-mark",
        "-payload",
    ];

    private static readonly string[] Sized = ["size", "size-eos", "pad-right"];

    public static readonly KeySet Type = new(
        "a type",
        [
            "meta",
            "params",
            "seq",
            "instances",
            "types",
            "enums",
            "to-string",
            .. Docs,
            "-column",
            "-table",
            "-protobuf",
            "-set",
            "-empty-tables",
        ]
    );

    public static readonly KeySet TopType = Type.With(KnownByKey.Name);

    public static readonly KeySet Meta = new(
        "'meta'",
        [
            "id",
            "title",
            "application",
            "file-extension",
            "xref",
            "tags",
            "license",
            "imports",
            "encoding",
            "endian",
            "bit-endian",
            "ks-version",
            "ks-debug",
            "ks-opaque-types",
            "ks-zero-copy-substream",
        ]
    );

    public static readonly KeySet Switch = new("a switch", ["switch-on", "cases"]);
    public static readonly KeySet EnumValue = new("an enum value", ["id", .. Docs]);
    public static readonly KeySet Valid = new("'valid'", ["eq", "min", "max", "any-of", "in-enum", "expr"]);
    public static readonly KeySet Parameter = new(
        "a parameter",
        ["id", "type", "enum", .. Docs, .. Storage, "-secret"]
    );
    public static readonly KeySet State = new(
        "a parameter with '-state'",
        ["id", "type", "enum", .. Docs, "-state", "-keep-after-damage"]
    );

    public static readonly KeySet ValueInstance = new(
        "an instance with 'value'",
        ["value", "if", "enum", .. Docs, .. Storage, "-payload"]
    );
    public static readonly KeySet NumberField = new("a number field", [.. Read, "enum"]);
    public static readonly KeySet TextField = new("a text field", [.. Read, .. Sized, "encoding"]);
    public static readonly KeySet OtherField = new(
        "this field",
        [.. Read, .. Sized, "contents", "process", "parent", "-protobuf", "-pad"]
    );

    public KeySet With(params string[] more) => this with { Keys = [.. Keys, .. more] };

    public void Check(YamlMap map, Problems problems)
    {
        foreach (var (key, _) in map.Entries.Where(entry => !Keys.Contains(entry.Key.Text)))
        {
            var name = key.Text;
            if (!name.StartsWith('-'))
            {
                problems.Add(key.Error(ExplainUnknown(name)));
            }
            else if (ExplainIgnored(name, map) is { } warning)
            {
                problems.Add(key.Warning(warning));
            }
        }
    }

    private string ExplainUnknown(string name) =>
        RemedyForMisplaced(name) is { } remedy
            ? $"'{name}' does not belong in {What}. {remedy}"
            : $"unknown key '{name}' in {What}.{Suggest(name)}";

    /// <summary>Null for what may well be another tool's key.</summary>
    private string? ExplainIgnored(string name, YamlMap map)
    {
        var undashed = name.TrimStart('-');
        var isPlainKeyMeant = Keys.Contains(undashed) && map[undashed] is null;
        if (isPlainKeyMeant)
        {
            return undashed == "id"
                ? $"the key '{name}' is ignored. To start a list item, put a space after the dash."
                : $"the key '{name}' is ignored. Did you mean '{undashed}', with no dash?";
        }

        if (ExtensionKeys.All.Contains(name))
        {
            return $"'{name}' has no effect in {What}. {ExtensionKeys.DescribePlace(name)}";
        }

        return SuggestExtension(name) is { } suggestion ? $"the key '{name}' is ignored.{suggestion}" : null;
    }

    private string? SuggestExtension(string name)
    {
        if (ExtensionKeys.FindMeant(name) is not { } meant)
        {
            return null;
        }

        var key = meant.Split(':')[0];
        var suggestion = $" Did you mean '{meant}'?";
        return Keys.Contains(key) ? suggestion : $"{suggestion} {ExtensionKeys.DescribePlace(key)}";
    }

    private string Suggest(string name)
    {
        if (name.Contains('\u00A0'))
        {
            return " It has a no-break space (U+00A0); YAML needs plain spaces.";
        }

        if (name.Contains(':'))
        {
            return " Put a space after the colon.";
        }

        var plainKeys = Keys.Where(key => !key.StartsWith('-'));
        var mayLackDash = Keys.Contains($"-{name}") || Suggestions.Closest(name, plainKeys) is null;
        var extension = mayLackDash ? SuggestExtension($"-{name}") : null;
        return extension ?? Suggestions.OrList(name, plainKeys);
    }

    /// <summary>The remedy for a key of the language that stands in the wrong place.</summary>
    private string? RemedyForMisplaced(string name) =>
        name switch
        {
            _ when What == ValueInstance.What && OtherField.With("pos", "io").Keys.Contains(name) =>
                "A computed value reads nothing: remove the key, or 'value'.",
            "endian" or "bit-endian" or "encoding" or "imports" or "id" or "title" when What == Type.What =>
                "Move it under 'meta'.",
            _ when !Keys.Contains("repeat") => null,
            "repeat-expr" => "It needs 'repeat: expr'.",
            "repeat-until" => "It needs 'repeat: until'.",
            "pos" or "io" or "value" => "Move the field from 'seq' to 'instances'.",
            "size" or "size-eos" =>
                "A number's type gives its size. For several numbers, use 'repeat: expr' and 'repeat-expr'.",
            "encoding" => "It goes with 'type: str' or 'type: strz'; for the cases of a switch, put it under 'meta'.",
            "enum" => "It goes with an integer type, such as 'type: u1'.",
            "contents" => "Fixed bytes take no 'type'. To fix a number or a text, use 'valid'.",
            "process" => "It applies to bytes and user types. Read the bytes into a user type that holds this field.",
            "endian" => "Add 'le' or 'be' to the type, as in 'u2le'.",
            _ => null,
        };
}

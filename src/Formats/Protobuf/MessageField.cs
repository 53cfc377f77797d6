using Ingest.Formats.Importing.Proto;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Keys;
using Ingest.Parsers.Language.Yaml;

namespace Ingest.Formats.Protobuf;

/// <summary>One item of a layout's <c>-protobuf</c> list, checked.</summary>
internal sealed class MessageField
{
    private const int MaxNumber = (1 << 29) - 1;

    private static readonly string[] OwnKeys = ["id", "number", "type", "label", "oneof", "default"];

    private static readonly KeySet AllowedKeys = new(
        "a protobuf field",
        [.. KeySet.Parameter.Keys.Except(["-secret"]), .. OwnKeys]
    );

    private MessageField(YamlNode node, Problems problems)
    {
        Keys = node.ToMap("a field of a protobuf message, with 'id', 'number' and 'type'");
        AllowedKeys.Check(Keys, problems);
        Id = Keys.Require("id", "it names the field").ToIdentifier("a field");
        Type = Keys.Require("type", "give a protobuf type such as 'int32', or a type that has '-protobuf'")
            .ToScalar("a protobuf type");
        Oneof = Keys["oneof"]?.ToIdentifier("a oneof");
        Scalar = ScalarType.ByName.GetValueOrDefault(Type.Text) ?? ScalarType.ByWrapper.GetValueOrDefault(Type.Text);
        Number = ReadNumber(Keys.Require("number", "give the field's number from the .proto file"));
        Presence = ReadPresence(Keys["label"]?.ToScalar("a label"));
        if (Oneof is not null && Presence != Presence.Optional)
        {
            throw Keys["label"]!.Failure("a member of a oneof can be neither repeated nor required.");
        }
    }

    public YamlMap Keys { get; }

    public string Id { get; }

    public int Number { get; }

    public YamlScalar Type { get; }

    /// <summary>The type of a scalar, or of what a wrapper holds.</summary>
    public ScalarType? Scalar { get; }

    public Presence Presence { get; }

    public string? Oneof { get; }

    public bool IsTimestamp => Type.Text == ScalarType.TimestampName;

    public bool IsWrapper => ScalarType.ByWrapper.ContainsKey(Type.Text);

    /// <summary>The keys that any field of a layout may have, such as <c>doc</c> and <c>-scale</c>.</summary>
    public IEnumerable<YamlEntry> LayoutKeys => Keys.Entries.Where(entry => !OwnKeys.Contains(entry.Key.Text));

    public static List<MessageField> ReadAll(YamlNode list, Problems problems)
    {
        var items = list.ToList("a list of protobuf fields, or a map with 'file' and 'message'");
        var fields = items.Select(item => new MessageField(item, problems)).ToList();
        if (fields.GroupBy(field => field.Number).FirstOrDefault(same => same.Count() > 1) is { } clash)
        {
            throw clash.Last().Keys["number"]!.Failure($"'{clash.First().Id}' already has the number {clash.Key}.");
        }

        return fields;
    }

    /// <summary>Whether this is the first member of a <c>oneof</c> among the fields of its message.</summary>
    public bool StartsOneof(List<MessageField> fields) =>
        Oneof is not null && fields.Find(other => other.Oneof == Oneof) == this;

    private static int ReadNumber(YamlNode node) =>
        node is YamlScalar { AsInteger: { } value } && value >= 1 && value <= MaxNumber
            ? (int)value
            : throw node.Mismatch($"a field number from 1 to {MaxNumber}");

    private Presence ReadPresence(YamlScalar? label)
    {
        var isAlwaysOptional = Oneof is not null || !ScalarType.ByName.ContainsKey(Type.Text);
        return label?.Text switch
        {
            "repeated" => Presence.Repeated,
            "required" => Presence.Required,
            "optional" or null when isAlwaysOptional => Presence.Optional,
            "optional" when Keys["default"] is null => Presence.Optional,
            "optional" or null => Presence.Implicit,
            _ => throw label!.Mismatch("'optional', 'required' or 'repeated'"),
        };
    }
}

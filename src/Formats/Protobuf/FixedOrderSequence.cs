using Ingest.Formats.Importing.Ksy;
using Ingest.Formats.Importing.Proto;
using Ingest.Parsers.Language.Yaml;

namespace Ingest.Formats.Protobuf;

/// <summary>Writes the <c>seq</c> that reads what <see cref="ProtobufProcess"/> makes of a message.</summary>
internal sealed class FixedOrderSequence
{
    /// <summary>The type inside each message type that has this sequence.</summary>
    public const string TypeName = "protobuf_fields";

    private static readonly (string, object?)[] TextKeys =
    [
        ("type", "str"),
        ("encoding", "UTF-8"),
        ("terminator", ProtobufProcess.Terminator),
    ];

    private readonly NameScope _ids = new();
    private readonly List<YamlMap> _items = [];

    public static List<YamlMap> Of(List<MessageField> fields)
    {
        var sequence = new FixedOrderSequence();
        fields.ForEach(field => sequence._ids.Reserve(field.Id));
        foreach (var field in fields)
        {
            if (field.StartsOneof(fields))
            {
                sequence.AddOneof(field);
            }

            sequence.AddField(field);
        }

        return sequence._items;
    }

    private static (string, object?)[] TypeKeys(MessageField field) =>
        field.Scalar?.Kind switch
        {
            null when field.IsTimestamp => [("type", "s8le"), ("-as", "timestamp"), ("-unit", "us")],
            null => [("type", $"{field.Type.Text}::{TypeName}")],
            ValueKind.Text => TextKeys,
            ValueKind.Bytes => [("terminator", ProtobufProcess.Terminator), ("process", "hex")],
            ValueKind.Bool => [("type", "u1"), ("-as", "bool")],
            _ => [("type", field.Scalar.LayoutType)],
        };

    /// <summary>Adds the fields that say which member of a <c>oneof</c> is set.</summary>
    private void AddOneof(MessageField first)
    {
        const string Doc = "The name of the field of this oneof that is set.";
        var id = _ids.Claim(first.Oneof!);
        var flag = AddHelper(first, $"has_{first.Oneof}", "u1");
        _items.Add(YamlEdits.MapAt(first.Keys, [("id", id), ("if", $"{flag} != 0"), .. TextKeys, ("doc", Doc)]));
    }

    private void AddField(MessageField field)
    {
        string? condition = null;
        if (field.Presence == Presence.Optional)
        {
            var flag = AddHelper(field, $"has_{field.Id}", "u1");
            condition = $"{flag} != 0";
        }

        List<(string Key, object? Value)> keys = [("id", field.Keys["id"]), ("if", condition)];
        if (field.Presence == Presence.Repeated)
        {
            var count = AddHelper(field, $"num_{field.Id}", "u4le");
            keys.AddRange([("repeat", "expr"), ("repeat-expr", count)]);
        }

        if (field.Scalar?.Kind == ValueKind.Bytes && field.Presence != Presence.Repeated)
        {
            var length = AddHelper(field, $"len_{field.Id}", "u4le", condition);
            keys.Add(("size", length));
        }
        else
        {
            keys.AddRange(TypeKeys(field));
        }

        // The user's own keys win over the generated ones.
        keys.RemoveAll(generated => field.LayoutKeys.Any(stated => stated.Key.Text == generated.Key));
        _items.Add(YamlEdits.MapAt(field.Keys, keys).Plus(field.LayoutKeys));
    }

    /// <summary>Adds a flag, a count or a length, which is not stored.</summary>
    /// <returns>Its name, which differs from the wanted one if a field has that.</returns>
    private string AddHelper(MessageField field, string wantedId, string type, string? condition = null)
    {
        var id = _ids.Claim(wantedId);
        _items.Add(YamlEdits.MapAt(field.Keys, ("id", id), ("type", type), ("if", condition), ("-column", "false")));
        return id;
    }
}

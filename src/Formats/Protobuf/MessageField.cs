using System.Text;
using Ingest.Formats.Importing.Ksy;
using Ingest.Formats.Importing.Proto;
using Ingest.Formats.Importing.Shapes;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Keys;
using Ingest.Parsers.Language.Yaml;

namespace Ingest.Formats.Protobuf;

/// <summary>One item of a layout's <c>-protobuf</c> list, checked.</summary>
internal sealed class MessageField
{
    private const int MaxNumber = (1 << 29) - 1;

    private static readonly string[] OwnKeys = ["id", "number", "type", "label", "oneof", "default"];

    public MessageField(YamlNode node, Problems problems)
    {
        Keys = node.ToMap("a field of a protobuf message, with 'id', 'number' and 'type'");
        new KeySet("a protobuf field", [.. KeySet.Parameter.Keys.Except(["-secret"]), .. OwnKeys]).Check(
            Keys,
            problems
        );
        Id = Keys.Require("id", "it names the column").ToIdentifier("a field");
        Type = Keys.Require("type", "give a protobuf type such as 'int32', or a type that has '-protobuf'")
            .ToScalar("a protobuf type");
        Oneof = Keys["oneof"]?.ToIdentifier("a oneof");
        Scalar = ScalarType.ByName.GetValueOrDefault(Type.Text) ?? ScalarType.ByWrapper.GetValueOrDefault(Type.Text);
        var number = Keys.Require("number", "give the field's number from the .proto file");
        Number =
            number is YamlScalar { AsInteger: { } value } && value >= 1 && value <= MaxNumber
                ? (int)value
                : throw number.Mismatch($"a field number from 1 to {MaxNumber}");
        Presence = Keys["label"]?.ToScalar("a label") switch
        {
            { Text: "repeated" } => Presence.Repeated,
            { Text: "required" } => Presence.Required,
            { Text: not "optional" } label => throw label.Mismatch("'optional', 'required' or 'repeated'"),
            _ when Oneof is not null || !ScalarType.ByName.ContainsKey(Type.Text) => Presence.Optional,
            var label => label is null || Keys["default"] is not null ? Presence.Implicit : Presence.Optional,
        };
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

    /// <summary>A map with those keys and plain values, whose mistakes are shown at the given node.</summary>
    public static YamlMap MapAt(YamlNode at, params IEnumerable<(string Key, object? Value)> entries) =>
        new(
            at.Source,
            at.Range,
            [
                .. entries
                    .Where(entry => entry.Value is not null)
                    .Select(entry => new YamlEntry(
                        ScalarAt(at, entry.Key),
                        entry.Value as YamlNode ?? ScalarAt(at, $"{entry.Value}")
                    )),
            ]
        );

    public static YamlScalar ScalarAt(YamlNode at, string text) => new(at.Source, at.Range, text);

    /// <param name="findMessage">Gives the plan of a type that has <c>-protobuf</c>.</param>
    public FieldPlan ToPlan(Func<YamlScalar, MessagePlan> findMessage)
    {
        var isInArray = Presence == Presence.Repeated;
        var plan = new FieldPlan(Number, ValueKind.Message, Presence)
        {
            Name = Encoding.UTF8.GetBytes(Id),
            Missing = $"its required field '{Id}' is missing",
        };
        if (Type.Text == ScalarType.TimestampName)
        {
            return plan with
            {
                Kind = ValueKind.Timestamp,
                Message = new MessagePlan { Fields = [Plain(1, ValueKind.Int64), Plain(2, ValueKind.Int32)] },
            };
        }

        return Scalar is null ? plan with { Message = findMessage(Type) }
            : ScalarType.ByWrapper.ContainsKey(Type.Text)
                ? plan with
                {
                    Message = new MessagePlan { Fields = [Plain(1, Scalar.Kind)] },
                }
            : plan with
            {
                Kind = Scalar.Kind,
                IsInArray = isInArray,
                Default = Keys["default"] is { } stated ? Encode(stated) : Zero(Scalar.Kind),
            };

        FieldPlan Plain(int number, ValueKind kind) =>
            new(number, kind, Presence.Implicit) { IsInArray = isInArray, Default = Zero(kind) };

        byte[] Zero(ValueKind kind) =>
            kind == ValueKind.Text || (kind == ValueKind.Bytes && isInArray)
                ? [ProtobufProcess.Terminator]
                : new byte[BytesOf(kind)];
    }

    /// <summary>The fields of <c>seq</c> that read this field from what <see cref="ProtobufProcess"/> writes.</summary>
    /// <param name="fieldsType">The type inside each message type that holds its fields.</param>
    public IEnumerable<YamlMap> ToSequence(NameScope ids, string fieldsType)
    {
        var keys = new List<(string, object?)> { ("id", Keys["id"]) };
        if (Presence is Presence.Optional or Presence.Repeated)
        {
            var helper = ids.Claim(Presence == Presence.Optional ? $"has_{Id}" : $"num_{Id}");
            yield return Helper(Keys, helper, Presence == Presence.Optional ? "u1" : "u4le");
            keys.AddRange(
                Presence == Presence.Optional
                    ? [("if", $"{helper} != 0")]
                    : [("repeat", "expr"), ("repeat-expr", helper)]
            );
        }

        if (Scalar?.Kind == ValueKind.Bytes && Presence != Presence.Repeated)
        {
            var length = ids.Claim($"len_{Id}");
            yield return Helper(Keys, length, "u4le", keys.Find(key => key.Item1 == "if").Item2);
            keys.Add(("size", length));
        }

        keys.AddRange(
            Scalar?.Kind switch
            {
                null when Type.Text == ScalarType.TimestampName =>
                [
                    ("type", "s8le"),
                    ("-as", "timestamp"),
                    ("-unit", "us"),
                ],
                null => [("type", $"{Type.Text}::{fieldsType}")],
                ValueKind.Text => TextKeys,
                ValueKind.Bytes => Presence == Presence.Repeated
                    ? [("terminator", ProtobufProcess.Terminator), ("process", "hex")]
                    : [],
                ValueKind.Bool => [("type", "u1"), ("-as", "bool")],
                _ => [("type", Scalar.LayoutType)],
            }
        );
        var stated = Keys.Entries.Where(entry => !OwnKeys.Contains(entry.Key.Text)).ToList();
        var map = MapAt(Keys, keys.Where(key => !stated.Exists(entry => entry.Key.Text == key.Item1)));
        yield return map with
        {
            Entries = [.. map.Entries, .. stated],
        };
    }

    /// <summary>The fields that read which member of this field's <c>oneof</c> is set.</summary>
    public IEnumerable<YamlMap> OneofToSequence(NameScope ids)
    {
        var (id, helper) = (ids.Claim(Oneof!), ids.Claim($"has_{Oneof}"));
        return
        [
            Helper(Keys, helper, "u1"),
            MapAt(
                Keys,
                [
                    ("id", id),
                    ("if", $"{helper} != 0"),
                    .. TextKeys,
                    ("doc", "The name of the field of this oneof that is set."),
                ]
            ),
        ];
    }

    private static (string, object?)[] TextKeys =>
        [("type", "str"), ("encoding", "UTF-8"), ("terminator", ProtobufProcess.Terminator)];

    private static YamlMap Helper(YamlNode at, string id, string type, object? condition = null) =>
        MapAt(at, ("id", id), ("type", type), ("if", condition), ("-column", "false"));

    private static int BytesOf(ValueKind kind) =>
        kind switch
        {
            ValueKind.Bool => 1,
            ValueKind.Int64 or ValueKind.SInt64 or ValueKind.Fixed64 => 8,
            _ => 4,
        };

    private byte[] Encode(YamlNode node)
    {
        var written = node as YamlScalar ?? throw node.Mismatch("a default value");
        var (text, bytes) = (written.Text, BytesOf(Scalar!.Kind));
        return (Scalar.Kind, Scalar.LayoutType[..Math.Min(1, Scalar.LayoutType.Length)]) switch
        {
            (ValueKind.Text, _) => [.. Encoding.UTF8.GetBytes(text), ProtobufProcess.Terminator],
            (ValueKind.Bytes, _) when text.Length % 2 == 0 && text.All(char.IsAsciiHexDigit) =>
            [
                .. BitConverter.GetBytes(text.Length / 2),
                .. Convert.FromHexString(text),
            ],
            (ValueKind.Bool, _) => [written.ToBoolean() ? (byte)1 : (byte)0],
            (_, "f") when double.TryParse(text.Replace("inf", "Infinity"), out var real) => bytes == 4
                ? BitConverter.GetBytes((float)real)
                : BitConverter.GetBytes(real),
            (_, var sign and ("s" or "u"))
                when Int128.TryParse(text, out var number)
                    && IntegerShape.Wrap(number, bytes * 8, sign == "s") == number => BitConverter.GetBytes(number)[
                ..bytes
            ],
            _ => throw written.Mismatch(
                Scalar.Kind == ValueKind.Bytes ? "bytes in hex" : $"a number that fits '{Type.Text}'"
            ),
        };
    }
}

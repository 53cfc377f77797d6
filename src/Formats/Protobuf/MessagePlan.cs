namespace Ingest.Formats.Protobuf;

internal enum ValueKind
{
    Int32,
    Int64,
    SInt32,
    SInt64,
    Bool,
    Fixed32,
    Fixed64,
    Text,
    Bytes,
    Message,

    /// <summary>A message that is written as one number of microseconds.</summary>
    Timestamp,
}

internal enum Presence
{
    /// <summary>A field that is left out has its default.</summary>
    Implicit,
    Optional,
    Required,
    Repeated,
}

/// <summary>A protobuf scalar type, and the layout type that reads it from the fixed-order form.</summary>
internal sealed record ScalarType(ValueKind Kind, string LayoutType)
{
    public static readonly IReadOnlyDictionary<string, ScalarType> ByName = new Dictionary<string, ScalarType>
    {
        ["int32"] = new(ValueKind.Int32, "s4le"),
        ["int64"] = new(ValueKind.Int64, "s8le"),
        ["uint32"] = new(ValueKind.Int32, "u4le"),
        ["uint64"] = new(ValueKind.Int64, "u8le"),
        ["sint32"] = new(ValueKind.SInt32, "s4le"),
        ["sint64"] = new(ValueKind.SInt64, "s8le"),
        ["fixed32"] = new(ValueKind.Fixed32, "u4le"),
        ["fixed64"] = new(ValueKind.Fixed64, "u8le"),
        ["sfixed32"] = new(ValueKind.Fixed32, "s4le"),
        ["sfixed64"] = new(ValueKind.Fixed64, "s8le"),
        ["float"] = new(ValueKind.Fixed32, "f4le"),
        ["double"] = new(ValueKind.Fixed64, "f8le"),
        ["bool"] = new(ValueKind.Bool, "u1"),
        ["enum"] = new(ValueKind.Int32, "s4le"),
        ["string"] = new(ValueKind.Text, "str"),
        ["bytes"] = new(ValueKind.Bytes, ""),
    };

    /// <summary>The well-known messages that only wrap a scalar, to make it nullable.</summary>
    public static readonly IReadOnlyDictionary<string, ScalarType> ByWrapper =
        "Double Float Int64 UInt64 Int32 UInt32 Bool String Bytes"
            .Split(' ')
            .ToDictionary(name => $"google.protobuf.{name}Value", name => ByName[name.ToLowerInvariant()]);

    public const string TimestampName = "google.protobuf.Timestamp";
}

internal sealed record FieldPlan(int Number, ValueKind Kind, Presence Presence)
{
    /// <summary>For the kinds that are messages on the wire.</summary>
    public MessagePlan? Message { get; init; }

    /// <summary>The fixed-order form of the value that an implicit field has when it is left out.</summary>
    public byte[] Default { get; init; } = [];

    /// <summary>Its values are items of an array: it repeats, or is the content of a wrapper that does.</summary>
    public bool IsInArray { get; init; }

    /// <summary>The index of its <c>oneof</c> in the message, or -1.</summary>
    public int Oneof { get; init; } = -1;

    /// <summary>Whether the name of the chosen member of its <c>oneof</c> is written before this field.</summary>
    public bool StartsOneof { get; init; }

    public byte[] Name { get; init; } = [];

    /// <summary>The problem to report when a required field is left out.</summary>
    public string Missing { get; init; } = "";
}

/// <summary>
/// The fields of a message, in the order in which they are written. They are set after it is made, as messages can hold
/// each other.
/// </summary>
internal sealed class MessagePlan
{
    public FieldPlan[] Fields { get; set; } = [];

    public int OneofCount { get; set; }
}

namespace Ingest.Formats.Importing.Proto;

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

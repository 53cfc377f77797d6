using Ingest.Formats.Importing.Proto;

namespace Ingest.Formats.Protobuf;

/// <summary>How one field of a message is found on the wire and written in the fixed-order form.</summary>
internal sealed record FieldPlan(int Number, ValueKind Kind, Presence Presence)
{
    public const int NoOneof = -1;

    /// <summary>For the kinds that are messages on the wire.</summary>
    public MessagePlan? Message { get; init; }

    /// <summary>The fixed-order form of the value that an implicit field has when it is left out.</summary>
    public byte[] Default { get; init; } = [];

    /// <summary>Its values are items of an array: it repeats, or is the content of a wrapper that does.</summary>
    public bool IsInArray { get; init; }

    /// <summary>The index of its <c>oneof</c> in the message.</summary>
    public int Oneof { get; init; } = NoOneof;

    /// <summary>Whether the name of the chosen member of its <c>oneof</c> is written before this field.</summary>
    public bool StartsOneof { get; init; }

    public byte[] Name { get; init; } = [];

    /// <summary>The problem to report when a required field is left out.</summary>
    public string Missing { get; init; } = "";
}

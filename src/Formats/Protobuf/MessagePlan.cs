namespace Ingest.Formats.Protobuf;

/// <summary>
/// The fields of a message, in the order in which they are written. They are set after it is made, as messages can hold
/// each other.
/// </summary>
internal sealed class MessagePlan
{
    public FieldPlan[] Fields { get; set; } = [];

    public int OneofCount { get; set; }
}

namespace Ingest.Formats.Importing.Proto;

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

namespace Ingest.Parsers.Conversions.Values;

/// <summary>What a converted value is, whichever target takes it. <see cref="ValueOutput"/> has the forms.</summary>
internal enum LogicalType
{
    Boolean,
    Int16,
    Int32,
    Int64,

    /// <summary>A whole number of up to 20 digits, such as a <c>u8</c>. It is written as a decimal.</summary>
    WideInteger,
    Decimal,
    Single,
    Double,
    Text,
    Bytes,
    Timestamp,
    Date,
    Time,
    Uuid,
    IpAddress,
    MacAddress,
    Json,
}

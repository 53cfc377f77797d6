namespace Ingest.Parsers.Interpreting;

/// <summary>The few causes that metrics tell apart.</summary>
internal enum RejectKind
{
    /// <summary>The input ends inside the record. If the input grows, the record may yet load.</summary>
    Truncated,
    Checksum,

    /// <summary>Bytes in which no record starts.</summary>
    Junk,

    /// <summary>A field breaks the layout: <c>contents</c>, <c>valid</c>, a size or an expression.</summary>
    Invalid,

    /// <summary>A value cannot be converted to what its target takes.</summary>
    Conversion,
    Limit,

    /// <summary>The record decoded, but the place where it was to be stored refused it.</summary>
    Refused,
}

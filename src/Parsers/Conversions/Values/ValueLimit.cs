namespace Ingest.Parsers.Conversions.Values;

/// <summary>
/// A bound of a logical type that a value has passed. The bounds are the same for all targets, so that all keep the
/// same records, but each target names them in its own words.
/// </summary>
internal enum ValueLimit
{
    Int16,
    Int32,
    Int64,

    /// <summary>Timestamps and dates lie between 4713 BC and 294276 AD.</summary>
    Calendar,

    /// <summary>Strings in JSON hold neither a NUL nor half a surrogate pair.</summary>
    JsonString,

    /// <summary>Numbers in JSON have at most 131,072 digits before the point, and 16,383 after it.</summary>
    JsonNumber,
}

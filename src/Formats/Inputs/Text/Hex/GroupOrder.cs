namespace Ingest.Formats.Inputs.Text.Hex;

/// <summary>The order of the bytes within a dump's groups of digits.</summary>
internal enum GroupOrder
{
    Unknown,
    AsWritten,

    /// <summary>A group of digits is a little-endian number, so its last byte comes first.</summary>
    Reversed,
}

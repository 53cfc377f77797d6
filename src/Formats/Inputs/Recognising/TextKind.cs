namespace Ingest.Formats.Inputs.Recognising;

internal enum TextKind
{
    /// <summary>Its bytes are all characters, but those of a binary log can be too.</summary>
    Unclear,
    Words,
    Hex,
    HexDump,
    Base64,
}

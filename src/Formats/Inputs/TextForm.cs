namespace Ingest.Formats.Inputs;

/// <summary>
/// How bytes were saved as text. It is never guessed, as a binary log may consist of the same characters.
/// </summary>
internal enum TextForm
{
    None,
    Hex,
    Base64,

    /// <summary>Each line is a message of its own.</summary>
    HexLines,
    Base64Lines,
}

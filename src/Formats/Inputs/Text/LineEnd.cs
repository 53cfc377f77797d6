namespace Ingest.Formats.Inputs.Text;

/// <summary>What follows the characters that <see cref="TextLines"/> last gave.</summary>
internal enum LineEnd
{
    Break,

    /// <summary>The line is too long to hold, and its next part follows.</summary>
    Continues,

    /// <summary>The text stops with no line break.</summary>
    EndOfText,
}

using System.Text.RegularExpressions;

namespace Ingest.Formats.Inputs.Text.Hex;

/// <summary>What the patterns that search a line of hex text have in common.</summary>
internal static class LinePatterns
{
    public const string Clock = @"(?:[01]?[0-9]|2[0-3]):[0-5][0-9]:[0-6][0-9]";

    /// <summary>The pattern ignores case, and may be laid out with spaces; a real space is written [ ].</summary>
    public const RegexOptions FreeSpacing =
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture;
}

using System.Text.RegularExpressions;

namespace Ingest.Formats.Inputs.Text.Hex;

/// <summary>One of the first lines of a hex text, from which its form is worked out.</summary>
internal sealed partial record SurveyedLine(int Number, string Text, LogPrefix Prefix = default)
{
    /// <summary>Only a word this near the start of a line shows that the line is not data.</summary>
    private const int LeadingCharacters = 8;

    /// <summary>What follows the prefix.</summary>
    public ReadOnlySpan<char> Body => Text.AsSpan(Prefix.Length).TrimEnd();

    /// <summary>The body without its comment.</summary>
    public ReadOnlySpan<char> Data => Body[..Remarks.CommentStart(Body, hasSemicolonComments: false)].TrimEnd();

    public bool IsData
    {
        get
        {
            var data = Data;
            var start = data[..Math.Min(data.Length, LeadingCharacters)];
            return !start.IsEmpty && char.IsAsciiHexDigit(start[0]) && !Remarks.HasWord(start);
        }
    }

    public bool HasColonInData => InnerColon.IsMatch(Data);

    public bool HasSemicolonComment => Body[Data.Length..].TrimStart().StartsWith(';');

    public bool HasTrailingClock => Remarks.TrailingClockStart(Data) < Data.Length;

    [GeneratedRegex(@"\w:\w")]
    private static partial Regex InnerColon { get; }
}

using System.Text.RegularExpressions;
using Ingest.Formats.Inputs.Text.Hex;

namespace Ingest.Formats.Inputs.Recognising;

/// <summary>
/// Recognises records that someone typed to try a layout, such as "AAAA0001". They often have only the characters of
/// hex or base64, but not mixed as an encoder would mix them.
/// </summary>
internal static partial class HandTypedRecords
{
    /// <summary>Letters come in stretches such as "aaa" and "abc", which are seldom the hex of anything.</summary>
    private const int StretchLength = 3;

    /// <summary>The hex of a small little-endian number. Nobody pads a number with zeros on both sides.</summary>
    [GeneratedRegex("^0[1-9]00")]
    private static partial Regex SmallNumber { get; }

    /// <param name="recordBytes">Null unless all records have one size.</param>
    public static bool AreIn(string text, long? recordBytes) =>
        IsPattern(text) || HasOneRecordPerLine(text, recordBytes);

    /// <summary>Digits alone, or with stretches of letters. Hex has stretches of 'f' too, for -1.</summary>
    private static bool IsPattern(string text)
    {
        if (!text.All(char.IsAsciiLetterOrDigit) || SmallNumber.IsMatch(text))
        {
            return false;
        }

        var letters = Enumerable.Range(0, text.Length).Where(index => char.IsAsciiLetter(text[index])).ToList();
        var hasOnlyF = letters.Count > 0 && letters.TrueForAll(index => text[index] is 'f' or 'F');
        return !hasOnlyF && letters.TrueForAll(index => IsInStretch(text, index));
    }

    private static bool IsInStretch(string text, int index)
    {
        var lastStart = Math.Min(index, text.Length - StretchLength);
        for (var start = Math.Max(0, index - StretchLength + 1); start <= lastStart; start++)
        {
            var step = text[start + 1] - text[start];
            if (step is 0 or 1 && text[start + 2] - text[start + 1] == step)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Each line, with its ending, is just one record long. The hex of a record would be longer.</summary>
    private static bool HasOneRecordPerLine(string text, long? recordBytes)
    {
        var lines = text.Split('\n');
        var endedLines = lines[..^1];
        var isEachOneRecord = endedLines.Length > 0 && endedLines.All(line => line.Length + 1 == recordBytes);
        return isEachOneRecord && lines[^1].Length < recordBytes && !Remarks.HasSeveralBytes(lines[0]);
    }
}

namespace Ingest.Formats.Inputs.Text.Hex;

/// <summary>A line that starts with a number, and so may be a row of a dump.</summary>
/// <param name="GroupBytes">How many bytes its first group has.</param>
/// <param name="FollowsStar">The line before is '*', which stands for repeated rows.</param>
internal sealed record SurveyedRow(
    SurveyedLine Line,
    DumpOffset Offset,
    int ByteCount,
    int GroupBytes,
    bool FollowsStar
)
{
    /// <summary>How far from the offset its text starts; null if it has none.</summary>
    public int? TextColumn { get; private init; }

    /// <summary>The order that its text shows.</summary>
    public GroupOrder Order { get; private init; }

    public static List<SurveyedRow> FindAll(List<SurveyedLine> lines)
    {
        List<SurveyedRow> rows = [];
        var groups = new DumpRow();
        var followsStar = false;
        foreach (var line in lines)
        {
            if (Of(line, groups, followsStar) is { } row)
            {
                rows.Add(row);
            }

            followsStar = line.Body is "*";
        }

        return rows;
    }

    /// <summary>Whether its offset, read in that radix, counts the bytes of the earlier row.</summary>
    public bool Follows(SurveyedRow earlier, int radix)
    {
        var gap = Offset.In(radix) - earlier.Offset.In(radix) - earlier.ByteCount;
        if (FollowsStar)
        {
            return gap > 0 && gap % earlier.ByteCount == 0;
        }

        var closesInsideLastWord = ByteCount == 0 && gap < 0 && -gap < earlier.GroupBytes;
        return gap == 0 || closesInsideLastWord;
    }

    private static SurveyedRow? Of(SurveyedLine line, DumpRow groups, bool followsStar)
    {
        var text = line.Text.AsSpan();
        if (DumpOffset.At(text, line.Prefix.Length) is not { } offset || Remarks.BitField.IsMatch(line.Body))
        {
            return null;
        }

        groups.Parse(text, offset.End);
        var hasText = groups.CutAtText(text, mayTouch: true);
        var next = text.AfterBlanks(groups.End);
        if (groups.ByteCount == 0 && next < text.Length)
        {
            return null;
        }

        return new SurveyedRow(line, offset, groups.ByteCount, groups.FirstGroupBytes, followsStar)
        {
            TextColumn = hasText ? next - line.Prefix.Length : null,
            Order = hasText ? groups.FindOrder(text) : GroupOrder.Unknown,
        };
    }
}

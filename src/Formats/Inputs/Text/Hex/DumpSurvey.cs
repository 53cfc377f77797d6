namespace Ingest.Formats.Inputs.Text.Hex;

/// <summary>
/// Finds out whether the numbers that lines start with are offsets: they are if they count the bytes.
/// </summary>
internal sealed class DumpSurvey
{
    private const int OdOffsetDigits = 7;

    private readonly List<Row> _rows;
    private readonly List<Row> _full;
    private readonly List<(Row Earlier, Row Later)> _steps;
    private readonly int[] _radixes;
    private readonly int _bestScore;

    public DumpSurvey(List<SurveyedLine> lines)
    {
        var found = FindRows(lines);
        var usual = found
            .Where(row => row.ByteCount > 0)
            .GroupBy(row => (row.Offset.HasColon, row.Offset.Digits))
            .MaxBy(group => group.Sum(row => row.ByteCount))
            ?.Key
            ?? default;
        _rows = found.FindAll(row =>
            row.Offset.HasColon == usual.HasColon && (usual.HasColon || row.Offset.Digits >= usual.Digits)
        );
        _full = _rows.FindAll(row => row.ByteCount > 0);
        _steps = [.. _rows.Zip(_rows.Skip(1)).Where(step => step.First.ByteCount > 0 && step.Second.Offset.Hex != 0)];

        // Every other line of a hex dump would add up in octal, which only od writes.
        _radixes = usual is (HasColon: false, Digits: OdOffsetDigits) ? [16, 8, 10] : [16, 10];
        _bestScore = _radixes.Max(Score);
    }

    public bool AddsUp => _bestScore > 0 && 2 * _bestScore >= _steps.Count;

    private Row First => _full[0];

    private DumpOffset Offset => First.Offset;

    private bool DiffersInWidth => Offset.Digits != 2 * First.GroupBytes;

    private bool HasSeveralGroups => First.ByteCount > First.GroupBytes;

    private bool StartsWithBytes => First is { GroupBytes: 1, ByteCount: >= 2 };

    private bool IsMarked => Offset.HasColon || Offset.IsSetApart;

    private bool HasTextColumn => 2 * _full.Count(row => row.TextColumn is not null) >= _full.Count;

    public DumpForm? FindForm()
    {
        if (_full.Count == 0 || !(AddsUp ? IsMoreThanChance() : IsPlainlyOffset()))
        {
            return null;
        }

        // Only od and hexdump write seven digits, or six before words, and both write words as the machine has them.
        var isOdStyle = !Offset.HasColon && (Offset.Digits == OdOffsetDigits || (Offset.Digits == 6 && !IsMarked));
        int[] radixes = [.. _radixes.Where(radix => Score(radix) == _bestScore)];
        if (!isOdStyle && radixes.Contains(16) && _rows.Exists(row => row.FollowsStar))
        {
            radixes = [16];
        }

        // Single bytes after seven digits are od's, whose offsets in hex have six.
        if (isOdStyle && Offset.Digits == OdOffsetDigits && First.GroupBytes == 1 && radixes.Length > 1)
        {
            radixes = Array.FindAll(radixes, radix => radix != 16);
        }

        var textColumn = HasTextColumn ? _full.Min(row => row.TextColumn) : null;
        var wordBytes = isOdStyle ? First.GroupBytes : 1;
        return new DumpForm(Offset.Digits, Offset.HasColon, radixes, textColumn, FindOrder(isOdStyle), wordBytes);
    }

    /// <summary>
    /// The first line, if most start with what looks like an offset though it is not shown to be one.
    /// </summary>
    public SurveyedLine? FindDoubtfulLine(int dataLineCount)
    {
        if (_full.Count == 0 || 2 * _full.Count < dataLineCount)
        {
            return null;
        }

        var rises =
            _full.Count > 1 && _full.Zip(_full.Skip(1)).All(step => step.First.Offset.Hex < step.Second.Offset.Hex);
        if (Offset.HasColon)
        {
            return Offset.Digits != 2 || rises ? First.Line : null;
        }

        var isRound = Offset.Digits >= 4 && DiffersInWidth && _full.TrueForAll(row => row.Offset.Hex % 8 == 0);
        var isSmall = Offset.Hex >> (4 * (Offset.Digits - 1)) == 0;
        var startsBytes = StartsWithBytes && (Offset.Hex == 0 || rises);
        return isRound && isSmall && ((Offset.IsSetApart && HasSeveralGroups) || startsBytes) ? First.Line : null;
    }

    private static List<Row> FindRows(List<SurveyedLine> lines)
    {
        List<Row> rows = [];
        var groups = new DumpRow();
        var followsStar = false;
        foreach (var line in lines)
        {
            if (DumpOffset.At(line.Text, line.Prefix.Length) is { } offset && !Remarks.BitField.IsMatch(line.Body))
            {
                var text = line.Text.AsSpan();
                groups.Parse(text, offset.End);
                var hasText = groups.CutAtText(text, mayTouch: true);
                var next = text.AfterBlanks(groups.End);
                if (groups.ByteCount > 0 || next == text.Length)
                {
                    rows.Add(
                        new Row(line, offset, groups.ByteCount, groups.FirstGroupBytes, followsStar)
                        {
                            TextColumn = hasText ? next - line.Prefix.Length : null,
                            Order = hasText ? groups.FindOrder(text) : GroupOrder.Unknown,
                        }
                    );
                }
            }

            followsStar = line.Body is "*";
        }

        return rows;
    }

    private int Score(int radix) =>
        _steps.Count(step =>
        {
            var (earlier, later) = step;
            var gap = later.Offset.In(radix) - earlier.Offset.In(radix) - earlier.ByteCount;
            if (later.FollowsStar)
            {
                return gap > 0 && gap % earlier.ByteCount == 0;
            }

            return gap == 0 || (later.ByteCount == 0 && gap < 0 && -gap < earlier.GroupBytes);
        });

    /// <summary>Records that start with a counter add up too, if they are as long as its step.</summary>
    private bool IsMoreThanChance()
    {
        if (Offset.HasColon)
        {
            return true;
        }

        var countsFromZero = Offset.Hex == 0 && _bestScore == _steps.Count;
        var isExact = countsFromZero && First.ByteCount >= 8;
        if (Offset.Digits <= 2)
        {
            return isExact && Offset.IsSetApart;
        }

        var isClosed = _rows[^1].ByteCount == 0;
        var isLongEnough = First.ByteCount >= (Offset.IsSetApart || countsFromZero ? 2 : 4);
        var standsOut = DiffersInWidth || Offset.IsSetApart;
        return standsOut ? isLongEnough || isClosed || Offset.Digits % 2 == 1 : isExact;
    }

    /// <summary>For a dump of one line, or of packets that have one each.</summary>
    private bool IsPlainlyOffset()
    {
        if (Offset.Digits < 3)
        {
            return false;
        }

        var isShownByText = HasTextColumn && (IsMarked || DiffersInWidth);
        var isPaddedAndMarked = Offset.HasColon && Offset.Hex >> (4 * (Offset.Digits - 1)) == 0;
        var isZeroApart = Offset.Hex == 0 && Offset.IsSetApart && DiffersInWidth && HasSeveralGroups;
        var isOd = Offset.Digits == OdOffsetDigits && Offset.Hex == 0;
        var arePackets = _full.Count > 1 && Offset is { Hex: 0, Digits: >= 4 } && StartsWithBytes;
        return isShownByText || isOd || (_steps.Count == 0 && (isPaddedAndMarked || isZeroApart || arePackets));
    }

    private GroupOrder FindOrder(bool isOdStyle)
    {
        if (_full.Find(row => row.Order != GroupOrder.Unknown) is { } shown)
        {
            return shown.Order;
        }

        if (isOdStyle)
        {
            return GroupOrder.Reversed;
        }

        // xxd -e writes groups of four or eight bytes, and looks just like xxd -g4 or -g8.
        var mayBeShortWord = Offset.IsSetApart && !HasSeveralGroups && HasTextColumn;
        var mayBeEither = Offset is { HasColon: true, Digits: 8 } && (First.GroupBytes is 4 or 8 || mayBeShortWord);
        return mayBeEither ? GroupOrder.Unknown : GroupOrder.AsWritten;
    }

    private sealed record Row(SurveyedLine Line, DumpOffset Offset, int ByteCount, int GroupBytes, bool FollowsStar)
    {
        public int? TextColumn { get; init; }

        public GroupOrder Order { get; init; }
    }
}

namespace Ingest.Formats.Inputs.Text.Hex;

/// <summary>
/// Finds out whether the numbers that lines start with are offsets: they are if they count the bytes.
/// </summary>
internal sealed class DumpSurvey
{
    private const int OdOffsetDigits = 7;

    /// <summary>The rows whose offsets are written as most are.</summary>
    private readonly List<SurveyedRow> _rows;
    private readonly List<SurveyedRow> _dataRows;

    /// <summary>Each row that has bytes, with the next row of the same dump.</summary>
    private readonly List<(SurveyedRow Earlier, SurveyedRow Later)> _steps;
    private readonly int[] _radixes;
    private readonly int _bestScore;

    public DumpSurvey(List<SurveyedLine> lines)
    {
        var found = SurveyedRow.FindAll(lines);
        var (hasColon, digits) = FindUsualOffset(found);
        _rows = found.FindAll(row => row.Offset.HasColon == hasColon && (hasColon || row.Offset.Digits >= digits));
        _dataRows = _rows.FindAll(row => row.ByteCount > 0);
        _steps = [.. Neighbours(_rows).Where(pair => pair.Earlier.ByteCount > 0 && pair.Later.Offset.Hex != 0)];

        // Every other line of a hex dump would add up in octal, which only od writes.
        var mayBeOctal = !hasColon && digits == OdOffsetDigits;
        _radixes = mayBeOctal ? [16, 8, 10] : [16, 10];
        _bestScore = _radixes.Max(Score);
    }

    /// <summary>Whether at least half of the offsets follow from the row before.</summary>
    public bool AddsUp => _bestScore > 0 && 2 * _bestScore >= _steps.Count;

    private SurveyedRow First => _dataRows[0];

    private DumpOffset Offset => First.Offset;

    /// <summary>The offset is not as wide as the groups after it.</summary>
    private bool DiffersInWidth => Offset.Digits != 2 * First.GroupBytes;

    private bool HasSeveralGroups => First.ByteCount > First.GroupBytes;

    private bool StartsWithBytes => First is { GroupBytes: 1, ByteCount: >= 2 };

    private bool IsMarked => Offset.HasColon || Offset.IsSetApart;

    private bool HasTextColumn => 2 * _dataRows.Count(row => row.TextColumn is not null) >= _dataRows.Count;

    /// <summary>Only od and hexdump write seven digits, or six with just one space after them.</summary>
    private bool IsOdStyle =>
        !Offset.HasColon && (Offset.Digits == OdOffsetDigits || (Offset.Digits == 6 && !IsMarked));

    /// <summary>Null if the text is not a dump.</summary>
    public DumpForm? FindForm()
    {
        if (_dataRows.Count == 0)
        {
            return null;
        }

        var isDump = AddsUp ? IsMoreThanChance() : IsPlainlyOffset();
        if (!isDump)
        {
            return null;
        }

        var textColumn = HasTextColumn ? _dataRows.Min(row => row.TextColumn) : null;
        var wordBytes = IsOdStyle ? First.GroupBytes : 1;
        return new DumpForm(Offset.Digits, Offset.HasColon, FindRadixes(), textColumn, FindOrder(), wordBytes);
    }

    /// <summary>The first row, if most lines start with what looks like an offset but is not shown to be one.</summary>
    public SurveyedLine? FindDoubtfulLine(int dataLineCount)
    {
        var areMost = _dataRows.Count > 0 && 2 * _dataRows.Count >= dataLineCount;
        return areMost && LooksLikeOffset() ? First.Line : null;
    }

    /// <summary>How the offsets before most of the bytes are written.</summary>
    private static (bool HasColon, int Digits) FindUsualOffset(List<SurveyedRow> rows)
    {
        var styles = rows.Where(row => row.ByteCount > 0).GroupBy(row => (row.Offset.HasColon, row.Offset.Digits));
        var usual = styles.MaxBy(style => style.Sum(row => row.ByteCount));
        return usual?.Key ?? default;
    }

    private static IEnumerable<(SurveyedRow Earlier, SurveyedRow Later)> Neighbours(List<SurveyedRow> rows) =>
        rows.Zip(rows.Skip(1));

    /// <summary>How many offsets follow from the row before, if they are read in that radix.</summary>
    private int Score(int radix) => _steps.Count(step => step.Later.Follows(step.Earlier, radix));

    private int[] FindRadixes()
    {
        var radixes = Array.FindAll(_radixes, radix => Score(radix) == _bestScore);
        if (!IsOdStyle)
        {
            var hasStar = _rows.Exists(row => row.FollowsStar);
            return hasStar && radixes.Contains(16) ? [16] : radixes;
        }

        // Single bytes after seven digits are od's, whose offsets in hex have six.
        var cannotBeHex = Offset.Digits == OdOffsetDigits && First.GroupBytes == 1;
        return cannotBeHex && radixes.Length > 1 ? Array.FindAll(radixes, radix => radix != 16) : radixes;
    }

    private bool LooksLikeOffset()
    {
        var isEachHigher = Neighbours(_dataRows).All(pair => pair.Earlier.Offset.Hex < pair.Later.Offset.Hex);
        var rises = _dataRows.Count > 1 && isEachHigher;
        if (Offset.HasColon)
        {
            return Offset.Digits != 2 || rises;
        }

        var isRound = Offset.Digits >= 4 && DiffersInWidth && _dataRows.TrueForAll(row => row.Offset.Hex % 8 == 0);
        var standsBeforeGroups = Offset.IsSetApart && HasSeveralGroups;
        var standsBeforeBytes = StartsWithBytes && (Offset.Hex == 0 || rises);
        return isRound && Offset.HasLeadingZero && (standsBeforeGroups || standsBeforeBytes);
    }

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

        var standsOut = DiffersInWidth || Offset.IsSetApart;
        if (!standsOut)
        {
            return isExact;
        }

        var minRowBytes = Offset.IsSetApart || countsFromZero ? 2 : 4;
        var hasClosingOffset = _rows[^1].ByteCount == 0;
        var cannotBeBytes = Offset.Digits % 2 == 1;
        return First.ByteCount >= minRowBytes || hasClosingOffset || cannotBeBytes;
    }

    /// <summary>For a dump of one line, or of packets that have one each.</summary>
    private bool IsPlainlyOffset()
    {
        if (Offset.Digits < 3)
        {
            return false;
        }

        var isShownByText = HasTextColumn && (IsMarked || DiffersInWidth);
        var isPaddedAndMarked = Offset.HasColon && Offset.HasLeadingZero;
        var isZeroApart = Offset.Hex == 0 && Offset.IsSetApart && DiffersInWidth && HasSeveralGroups;
        var isOd = Offset.Digits == OdOffsetDigits && Offset.Hex == 0;
        var arePackets = _dataRows.Count > 1 && Offset is { Hex: 0, Digits: >= 4 } && StartsWithBytes;
        var isShownByLayout = _steps.Count == 0 && (isPaddedAndMarked || isZeroApart || arePackets);
        return isShownByText || isOd || isShownByLayout;
    }

    private GroupOrder FindOrder()
    {
        if (_dataRows.Find(row => row.Order != GroupOrder.Unknown) is { } shown)
        {
            return shown.Order;
        }

        // od and hexdump write words as the machine has them.
        if (IsOdStyle)
        {
            return GroupOrder.Reversed;
        }

        // xxd -e writes groups of four or eight bytes, and looks just like xxd -g4 or -g8.
        var mayBeShortWord = Offset.IsSetApart && !HasSeveralGroups && HasTextColumn;
        var mayBeEither = Offset is { HasColon: true, Digits: 8 } && (First.GroupBytes is 4 or 8 || mayBeShortWord);
        return mayBeEither ? GroupOrder.Unknown : GroupOrder.AsWritten;
    }
}

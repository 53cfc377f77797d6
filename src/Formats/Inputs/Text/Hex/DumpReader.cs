using System.Text.RegularExpressions;

namespace Ingest.Formats.Inputs.Text.Hex;

/// <summary>Reads the lines of a dump, whose rows start with an offset. A text may hold several dumps.</summary>
internal sealed partial class DumpReader(DumpForm form, SpeltBytes output)
{
    private const string UnknownOrder =
        "nothing shows the order of the bytes in each group; "
        + "make the dump with single bytes, as 'xxd -g1' and 'hexdump -C' do";

    private readonly DumpRow _row = new();
    private readonly RowSequence _sequence = new(form, output);
    private readonly WiresharkRemarks _wireshark = new();
    private GroupOrder _order = form.Order;

    /// <summary>The rest of this dump is passed over: it had a mistake, or its bytes are in other dumps too.</summary>
    private bool _isSkipping;

    /// <summary>Stricter than elsewhere, as a text column may have any character.</summary>
    [GeneratedRegex(@"\s(?:[#;]\s|//)")]
    private static partial Regex Comment { get; }

    /// <param name="start">Where the line's prefix ends.</param>
    public TextMistake? Read(ReadOnlySpan<char> line, int start, bool isUnfinished)
    {
        var isRemark = _wireshark.Observe(line);
        if (isRemark)
        {
            return null;
        }

        if (DumpOffset.At(line, start) is { } offset && form.Matches(offset))
        {
            return ReadRow(line, start, offset);
        }

        return _isSkipping ? null : ReadWithoutOffset(line, start, isUnfinished);
    }

    /// <summary>Returns what the dump ends in the middle of, if it does.</summary>
    public string? Finish(bool isGrowing)
    {
        _sequence.Finish(isGrowing);
        return _sequence.IsRepeating ? "the lines that '*' stands for" : null;
    }

    /// <summary>Passes over the rest of this dump, up to the next that starts at zero.</summary>
    public void Recover()
    {
        _isSkipping = true;
        _sequence.Recover();
    }

    private TextMistake? ReadRow(ReadOnlySpan<char> line, int start, DumpOffset offset)
    {
        _row.Parse(line, offset.End);
        if (_row.ByteCount == 0 && Remarks.IsSentence(line[offset.End..].TrimStart()))
        {
            return null;
        }

        if (offset.Hex == 0 && !_sequence.IsRepeating)
        {
            _sequence.Restart();
            output.EndMessage();
            _isSkipping = _wireshark.StartDump();
        }

        if (_isSkipping)
        {
            return null;
        }

        var mistake = CutRow(line, start);
        mistake ??= _sequence.AdvanceTo(offset, start, isClosing: _row.ByteCount == 0);
        return mistake ?? AddRow(offset, start);
    }

    private TextMistake? ReadWithoutOffset(ReadOnlySpan<char> line, int start, bool isUnfinished)
    {
        var text = line[start..];
        text = text[..Remarks.CommentStart(text, hasSemicolonComments: false)].TrimEnd();
        if (text is "*")
        {
            return _sequence.StartRepeating(start);
        }

        if (WiresharkRemarks.IsDerivedHeading(text))
        {
            return new TextMistake(start, "what follows is not a packet's own bytes; export the packets' bytes alone");
        }

        var isCutOffset = isUnfinished && !text.IsEmpty && Remarks.IsAllHex(text);
        var isBareHex = text.Length >= 8 && Remarks.IsAllHex(text);
        var isStrayData = isBareHex || Remarks.HasSeveralBytes(text) || Remarks.DamagedRow.IsMatch(text);
        var isHeading = Remarks.Ruler.IsMatch(text) || text is ['=' or '-' or '*', ..];
        if ((isCutOffset || isStrayData) && !isHeading)
        {
            return new TextMistake(start, "this line has hex, but no offset as the others have", MayBeCut: true);
        }

        return null;
    }

    /// <summary>Separates the data from what follows it.</summary>
    private TextMistake? CutRow(ReadOnlySpan<char> line, int start)
    {
        var isAllGroups = line[_row.End..].Trim(" \t,|").IsEmpty;
        if (isAllGroups && form.TextColumn is null)
        {
            return null;
        }

        var hasMatchingText = _row.CutAtText(line, mayTouch: true);
        return hasMatchingText ? CheckOrder(_row.FindOrder(line), start) : CutAtUsualColumn(line, start);
    }

    /// <summary>For a row whose text is blank, is cut, or was not changed when its digits were.</summary>
    private TextMistake? CutAtUsualColumn(ReadOnlySpan<char> line, int start)
    {
        var textStart = (start + form.TextColumn) ?? line.Length;
        _row.CutAt(textStart);
        var next = line.AfterBlanks(_row.End);
        var rest = line[_row.End..];
        rest = rest[..Comment.StartIn(rest)].Trim();

        // More than a text column can hold may be the next line, which has lost its line break.
        var fitsColumn = rest.Length <= TextColumns.MaxLength(_row.ByteCount);
        var standsLikeText = next - _row.End >= 2 && rest.Length >= _row.ByteCount;
        var isUnexpectedText = form.TextColumn is null && standsLikeText && !Remarks.HasBytes(rest);
        var isText = fitsColumn && (next >= textStart || isUnexpectedText);
        if (isText || rest.Trim(",|").IsEmpty)
        {
            return null;
        }

        return new TextMistake(next, "this is neither whole bytes in hex nor their text column", MayBeCut: true);
    }

    private TextMistake? CheckOrder(GroupOrder shown, int start)
    {
        if (_order == GroupOrder.Unknown)
        {
            _order = shown;
        }

        return shown == GroupOrder.Unknown || shown == _order
            ? null
            : new TextMistake(start, "the text column shows another byte order than the lines before were read in");
    }

    private TextMistake? AddRow(DumpOffset offset, int start)
    {
        if (_order == GroupOrder.Unknown && _row.DependsOnOrder)
        {
            return new TextMistake(start, UnknownOrder);
        }

        if (_row.ByteCount % form.WordBytes != 0)
        {
            return new TextMistake(_row.End, "the line ends in the middle of a word", MayBeCut: true);
        }

        _sequence.Add(offset, _row.Bytes(_order));
        return null;
    }
}

using System.Text.RegularExpressions;

namespace Ingest.Formats.Inputs.Text.Hex;

/// <summary>Reads lines that start with an offset, and holds each offset to the bytes that came before it.</summary>
internal sealed partial class DumpReader(DumpForm form, SpeltBytes output)
{
    /// <summary>The most that one '*' may stand for.</summary>
    public const long MaxRepeatedBytes = 1L << 30;

    private readonly DumpRow _row = new();
    private readonly List<int> _radixes = [.. form.Radixes];
    private readonly byte[] _previous = new byte[DumpRow.MaxBytes];
    private GroupOrder _order = form.Order;
    private DumpOffset? _previousOffset;
    private int _previousLength;

    /// <summary>The zeros at the end of the previous line that may only fill its last word.</summary>
    private int _heldZeros;
    private bool _isRepeating;
    private bool _isLost;
    private bool _hasDetails;
    private bool _hasFrameHeadings;
    private bool _isNextDerived;

    /// <summary>Wireshark's heading for a packet's details, which are indented below it.</summary>
    [GeneratedRegex(@"^Frame \d+: .*bytes? on wire")]
    private static partial Regex DetailsHeading { get; }

    /// <summary>Wireshark's heading for a packet's own bytes, which it writes only if others follow.</summary>
    [GeneratedRegex(@"^(?:Frame|Packet) \(\d+ bytes?\):")]
    private static partial Regex FrameHeading { get; }

    /// <summary>Wireshark's heading for bytes that it has shown before, or has made itself.</summary>
    [GeneratedRegex(@"^(?:Reassembled|Decrypted|(?:Un|De)compressed|De-chunked|Bitstring|Unaligned) .*\(\d+ bytes?\):")]
    private static partial Regex DerivedBytes { get; }

    [GeneratedRegex(@"^(?=(?:\S*?[0-9]){3})\S{4,16}:?\s+(?:[0-9a-fA-F]{2})+(?:\s\s|\s[0-9a-fA-F]{2}|$)")]
    private static partial Regex DamagedRow { get; }

    /// <summary>Stricter than elsewhere, as a text column may have any character.</summary>
    [GeneratedRegex(@"\s(?:[#;]\s|//)")]
    private static partial Regex Comment { get; }

    /// <param name="start">Where the line's prefix ends.</param>
    public TextMistake? Read(ReadOnlySpan<char> line, int start, bool isUnfinished)
    {
        if (IsWiresharkRemark(line))
        {
            return null;
        }

        if (DumpOffset.At(line, start) is not { } offset || !form.Takes(offset))
        {
            return _isLost ? null : ReadOther(line, start, isUnfinished);
        }

        _row.Parse(line, offset.End);
        if (_row.ByteCount == 0 && Remarks.IsSentence(line[offset.End..].TrimStart()))
        {
            return null;
        }

        if (offset.Hex == 0 && !_isRepeating)
        {
            Finish();
            output.EndMessage();
            _previousOffset = null;
            _isLost = _isNextDerived;
            _isNextDerived = false;
        }

        return _isLost ? null : CutRow(line, start) ?? Follow(offset, start) ?? AddRow(offset, start);
    }

    /// <summary>Returns what the dump ends in the middle of, if it does.</summary>
    public string? Finish(bool isGrowing = false)
    {
        AddHeldZeros(isGrowing ? 0 : _heldZeros);
        return _isRepeating ? "the lines that '*' stands for" : null;
    }

    /// <summary>Passes over the rest of this dump, up to the next that starts at zero.</summary>
    public void Recover()
    {
        _isLost = true;
        _isRepeating = false;
        _heldZeros = 0;
    }

    /// <summary>Bytes that Wireshark has put together are in the packets too, so their dump is passed over.</summary>
    private bool IsWiresharkRemark(ReadOnlySpan<char> line)
    {
        var text = line.TrimStart();
        _hasDetails |= DetailsHeading.IsMatch(line);
        _hasFrameHeadings |= FrameHeading.IsMatch(text);
        var isDerived = _hasFrameHeadings && DerivedBytes.IsMatch(text);
        _isNextDerived |= isDerived;
        var isDetail = _hasDetails && line.StartsWith("    ") && !DamagedRow.IsMatch(text);
        return isDerived || isDetail || Remarks.BitField.IsMatch(text);
    }

    private TextMistake? ReadOther(ReadOnlySpan<char> line, int start, bool isUnfinished)
    {
        var text = line[start..];
        text = text[..Remarks.CommentStart(text, hasSemicolonComments: false)].TrimEnd();
        if (text is "*")
        {
            _isRepeating = _previousOffset is not null && _previousLength > 0;
            return _isRepeating ? null : new TextMistake(start, "'*' repeats the line before it, and there is none");
        }

        if (DerivedBytes.IsMatch(text))
        {
            return new TextMistake(start, "what follows is not a packet's own bytes; export the packets' bytes alone");
        }

        var isCutOffset = isUnfinished && !text.IsEmpty && Remarks.IsAllHex(text);
        var isBareHex = text.Length >= 8 && Remarks.IsAllHex(text);
        var isStrayData = isBareHex || Remarks.HasSeveralBytes(text) || DamagedRow.IsMatch(text);
        var isHeading = Remarks.Ruler.IsMatch(text) || (text.Length > 0 && text[0] is '=' or '-' or '*');
        return (isCutOffset || isStrayData) && !isHeading
            ? new TextMistake(start, "this line has hex, but no offset as the others have", MayBeCut: true)
            : null;
    }

    /// <summary>Parts the data from what follows it.</summary>
    private TextMistake? CutRow(ReadOnlySpan<char> line, int start)
    {
        var isAllGroups = line[_row.End..].Trim(" \t,|").IsEmpty;
        if (isAllGroups && form.TextColumn is null)
        {
            return null;
        }

        if (_row.CutAtText(line, mayTouch: true))
        {
            return CheckOrder(_row.FindOrder(line), start);
        }

        // The text is blank, is cut, or was not changed when the digits were.
        var textStart = start + form.TextColumn ?? line.Length;
        _row.CutAt(textStart);
        var next = line.AfterBlanks(_row.End);
        var rest = line[_row.End..];
        rest = rest[..Comment.StartIn(rest)].Trim();

        // More than a text column can hold may be the next line, which has lost its line break.
        var fitsColumn = rest.Length <= DumpRow.LongestText(_row.ByteCount);
        var isParted = next - _row.End >= 2 && rest.Length >= _row.ByteCount;
        var isForeignText = form.TextColumn is null && isParted && !Remarks.HasBytes(rest);
        var isEmpty = rest.Trim(",|").IsEmpty;
        return isEmpty || (fitsColumn && (next >= textStart || isForeignText))
            ? null
            : new TextMistake(next, "this is neither whole bytes in hex nor their text column", MayBeCut: true);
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

    /// <summary>Checks the offset, and adds what lies between the previous line and it.</summary>
    private TextMistake? Follow(DumpOffset offset, int start)
    {
        if (_previousOffset is not { } previous)
        {
            return null;
        }

        long? gap = null;
        for (var index = _radixes.Count - 1; index >= 0; index--)
        {
            var candidate = offset.In(_radixes[index]) - previous.In(_radixes[index]) - _previousLength;
            if (candidate is { } fitting && Fits(fitting))
            {
                if (gap is not null && gap != fitting)
                {
                    return new TextMistake(
                        start,
                        "the offsets do not show their radix, so it is not known how much "
                            + "'*' stands for; make the dump with -v"
                    );
                }

                gap = fitting;
            }
            else if (_radixes.Count > 1)
            {
                _radixes.RemoveAt(index);
            }
        }

        return gap switch
        {
            null => new TextMistake(
                start,
                "this offset does not follow from the line before, so lines are missing, " + "cut or out of order",
                MayBeCut: true
            ),
            > MaxRepeatedBytes => new TextMistake(start, "'*' stands for more than 1 GiB; make the dump with -v"),
            _ => Bridge(gap.Value),
        };
    }

    private bool Fits(long gap)
    {
        var isClosing = _row.ByteCount == 0;
        if (_isRepeating)
        {
            return gap > 0 && (isClosing || gap % _previousLength == 0);
        }

        return gap == 0 || (isClosing && gap < 0 && -gap <= _heldZeros);
    }

    private TextMistake? Bridge(long gap)
    {
        AddHeldZeros(_heldZeros + (int)Math.Min(gap, 0));
        if (gap > 0)
        {
            output.Repeat(_previous.AsSpan(0, _previousLength), gap);
        }

        _isRepeating = false;
        return null;
    }

    private TextMistake? AddRow(DumpOffset offset, int start)
    {
        if (_order == GroupOrder.Unknown && _row.DependsOnOrder)
        {
            return new TextMistake(
                start,
                "nothing shows the order of the bytes in each group; make the dump with "
                    + "single bytes, as 'xxd -g1' and 'hexdump -C' do"
            );
        }

        if (_row.ByteCount % form.WordBytes != 0)
        {
            return new TextMistake(_row.End, "the line ends in the middle of a word", MayBeCut: true);
        }

        var bytes = _row.Bytes(_order);
        _heldZeros = Math.Min(bytes.Length - 1 - bytes.LastIndexOfAnyExcept((byte)0), form.WordBytes - 1);
        output.Add(bytes[..^_heldZeros]);
        bytes.CopyTo(_previous);
        _previousLength = bytes.Length;
        _previousOffset = offset;
        return null;
    }

    private void AddHeldZeros(int count)
    {
        output.Add(_previous.AsSpan(_previousLength - _heldZeros, count));
        _heldZeros = 0;
    }
}

namespace Ingest.Formats.Inputs.Text.Hex;

/// <summary>
/// The groups of digits on one line of a dump. The text column may look like more groups, so it is found by what it
/// must show: the printable bytes before it. One object is reused for line after line.
/// </summary>
internal sealed class DumpRow
{
    /// <summary>xxd's widest line, and a text column that is all digits.</summary>
    public const int MaxBytes = 256 + 128;

    private readonly byte[] _asWritten = new byte[MaxBytes];
    private readonly byte[] _reversed = new byte[MaxBytes];
    private readonly Group[] _groups = new Group[MaxBytes];
    private int _groupCount;

    public int ByteCount => _groupCount == 0 ? 0 : _groups[_groupCount - 1].ByteEnd;

    public int FirstGroupBytes => _groupCount == 0 ? 0 : _groups[0].ByteEnd;

    /// <summary>Where the last group ends in the line.</summary>
    public int End { get; private set; }

    public bool DependsOnOrder => !Bytes(GroupOrder.AsWritten).SequenceEqual(Bytes(GroupOrder.Reversed));

    public ReadOnlySpan<byte> Bytes(GroupOrder order) =>
        (order == GroupOrder.Reversed ? _reversed : _asWritten).AsSpan(0, ByteCount);

    /// <summary>Takes groups for as long as they come.</summary>
    public void Parse(ReadOnlySpan<char> line, int from)
    {
        _groupCount = 0;
        End = from;
        while (true)
        {
            var start = line.Length - line[End..].TrimStart(" \t,-|").Length;
            if (line[start..].StartsWith("0x"))
            {
                start += 2;
            }

            var end = start;
            while (end < line.Length && char.IsAsciiHexDigit(line[end]))
            {
                end++;
            }

            var digits = end - start;
            var isWholeBytes = digits > 0 && digits % 2 == 0;
            var isEnded = line[end..] is [] or [' ' or '\t' or ',' or '-' or '|', ..];
            var hasRoom = ByteCount + (digits / 2) <= MaxBytes;
            if (!isWholeBytes || !isEnded || !hasRoom)
            {
                return;
            }

            AddGroup(line, start, end);
        }
    }

    /// <summary>Drops the groups that belong to a text column. False, with none dropped, if no text fits.</summary>
    /// <param name="mayTouch">A single space may separate the text from 16 bytes, as in Format-Hex.</param>
    public bool CutAtText(ReadOnlySpan<char> line, bool mayTouch)
    {
        for (var count = _groupCount; count > 0; count--)
        {
            var (_, end, byteCount) = _groups[count - 1];
            var rest = line[end..];
            var hasGap = rest is ['\t', ..] or [' ', ' ' or '|' or '>' or ';', ..];
            var isSeparate = hasGap || (mayTouch && byteCount == 16);
            var text = rest.Trim();
            var mayBeText = isSeparate && !text.IsEmpty && text.Length <= TextColumns.MaxLength(byteCount);
            if (mayBeText && ShowsInEitherOrder(text, byteCount))
            {
                Keep(count);
                return true;
            }
        }

        return false;
    }

    /// <summary>Drops the groups from that place in the line on.</summary>
    public void CutAt(int index)
    {
        while (_groupCount > 1 && _groups[_groupCount - 1].Start >= index)
        {
            Keep(_groupCount - 1);
        }
    }

    /// <summary>The order that the line shows, once it is cut at its text.</summary>
    public GroupOrder FindOrder(ReadOnlySpan<char> line)
    {
        if (!DependsOnOrder)
        {
            return GroupOrder.Unknown;
        }

        var text = line[End..];
        var asWritten = TextColumns.Compare(text, Bytes(GroupOrder.AsWritten));
        var reversed = TextColumns.Compare(text, Bytes(GroupOrder.Reversed));
        if (asWritten != reversed)
        {
            return asWritten > reversed ? GroupOrder.AsWritten : GroupOrder.Reversed;
        }

        // xxd -e puts a short last group to the right of its place.
        if (_groups.AsSpan(0, _groupCount) is [.., var full, var last] && last.Digits < full.Digits)
        {
            return last.Start - full.End > 1 ? GroupOrder.Reversed : GroupOrder.AsWritten;
        }

        return GroupOrder.Unknown;
    }

    private bool ShowsInEitherOrder(ReadOnlySpan<char> text, int byteCount) =>
        TextColumns.Shows(text, _asWritten.AsSpan(0, byteCount))
        || TextColumns.Shows(text, _reversed.AsSpan(0, byteCount));

    private void AddGroup(ReadOnlySpan<char> line, int start, int end)
    {
        var length = (end - start) / 2;
        var asWritten = _asWritten.AsSpan(ByteCount, length);
        var reversed = _reversed.AsSpan(ByteCount, length);
        Convert.FromHexString(line[start..end], asWritten, out _, out _);
        asWritten.CopyTo(reversed);
        reversed.Reverse();
        _groups[_groupCount] = new Group(start, end, ByteCount + length);
        _groupCount++;
        End = end;
    }

    private void Keep(int count)
    {
        _groupCount = count;
        End = _groups[count - 1].End;
    }

    /// <param name="ByteEnd">How many bytes the row has up to the end of this group.</param>
    private readonly record struct Group(int Start, int End, int ByteEnd)
    {
        public int Digits => End - Start;
    }
}

namespace Ingest.Formats.Inputs.Text.Hex;

/// <summary>
/// The groups of digits on one line of a dump. The text column may look like more groups, so it is found by what it
/// must say: the printable bytes before it. One object serves line after line.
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

    /// <summary>A character for each byte, a space after every eight, and what stands around them.</summary>
    public static int LongestText(int byteCount) => byteCount + (byteCount / 8) + 4;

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
            start += line[start..].StartsWith("0x") ? 2 : 0;
            var end = start;
            while (end < line.Length && char.IsAsciiHexDigit(line[end]))
            {
                end++;
            }

            var length = (end - start) / 2;
            var isEnded = line[end..] is [] or [' ' or '\t' or ',' or '-' or '|', ..];
            if (!isEnded || length == 0 || (end - start) % 2 != 0 || ByteCount + length > MaxBytes)
            {
                return;
            }

            Convert.FromHexString(line[start..end], _asWritten.AsSpan(ByteCount), out _, out _);
            _asWritten.AsSpan(ByteCount, length).CopyTo(_reversed.AsSpan(ByteCount));
            _reversed.AsSpan(ByteCount, length).Reverse();
            _groups[_groupCount] = new Group(start, end, ByteCount + length);
            _groupCount++;
            End = end;
        }
    }

    /// <summary>Drops the groups that belong to a text column. False, with none dropped, if no text fits.</summary>
    /// <param name="mayTouch">A single space may part the text from 16 bytes, as in Format-Hex.</param>
    public bool CutAtText(ReadOnlySpan<char> line, bool mayTouch)
    {
        for (var count = _groupCount; count > 0; count--)
        {
            var (_, end, byteCount) = _groups[count - 1];
            var rest = line[end..];
            var isParted = rest is ['\t', ..] or [' ', ' ' or '|' or '>' or ';', ..] || (mayTouch && byteCount == 16);
            var text = rest.Trim();
            var mayBeText = isParted && !text.IsEmpty && text.Length <= LongestText(byteCount);
            if (mayBeText && SaysInEitherOrder(text, byteCount))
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
        var asWritten = Likeness(text, Bytes(GroupOrder.AsWritten));
        var reversed = Likeness(text, Bytes(GroupOrder.Reversed));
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

    /// <summary>Tools differ in what they show for other bytes, and in what they put around the text.</summary>
    private static bool IsShownAsItself(int character) =>
        character is > ' ' and <= '~' and not ('.' or '?' or '|' or '<' or '>' or ';');

    private static bool Says(ReadOnlySpan<char> text, ReadOnlySpan<byte> bytes)
    {
        var index = 0;
        foreach (var character in text)
        {
            if (!IsShownAsItself(character))
            {
                continue;
            }

            while (index < bytes.Length && !IsShownAsItself(bytes[index]))
            {
                index++;
            }

            if (index == bytes.Length || bytes[index++] != character)
            {
                return false;
            }
        }

        foreach (var value in bytes[index..])
        {
            if (IsShownAsItself(value))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>2 if the text has each character in its place, 1 if only in its order, and else 0.</summary>
    private static int Likeness(ReadOnlySpan<char> text, ReadOnlySpan<byte> bytes)
    {
        Span<char> shown = stackalloc char[bytes.Length];
        for (var index = 0; index < bytes.Length; index++)
        {
            shown[index] = bytes[index] is >= (byte)' ' and <= (byte)'~' ? (char)bytes[index] : '.';
        }

        if (text.IndexOf(shown.TrimEnd()) >= 0)
        {
            return 2;
        }

        return Says(text, bytes) ? 1 : 0;
    }

    private bool SaysInEitherOrder(ReadOnlySpan<char> text, int byteCount) =>
        Says(text, _asWritten.AsSpan(0, byteCount)) || Says(text, _reversed.AsSpan(0, byteCount));

    private void Keep(int count)
    {
        _groupCount = count;
        End = _groups[count - 1].End;
    }

    private readonly record struct Group(int Start, int End, int ByteEnd)
    {
        public int Digits => End - Start;
    }
}

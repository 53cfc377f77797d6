namespace Ingest.Formats.Inputs.Text.Hex;

/// <summary>
/// Joins the rows of a dump. It checks each offset against the bytes before it, fills in the rows that '*' stands
/// for, and drops the zeros that only fill the last word.
/// </summary>
internal sealed class RowSequence(DumpForm form, SpeltBytes output)
{
    /// <summary>The most that one '*' may stand for.</summary>
    private const long MaxRepeatedBytes = 1L << 30;

    private const string UnknownRadix =
        "the offsets do not show their radix, so it is not known how much '*' stands for; make the dump with -v";

    private const string BrokenSequence =
        "this offset does not follow from the line before, so lines are missing, cut or out of order";

    /// <summary>The radixes in which the offsets have added up so far. The last one is never removed.</summary>
    private readonly List<int> _radixes = [.. form.Radixes];
    private readonly byte[] _previous = new byte[DumpRow.MaxBytes];
    private DumpOffset? _previousOffset;
    private int _previousLength;

    /// <summary>The zeros at the end of the previous row that may only fill its last word.</summary>
    private int _heldZeros;

    /// <summary>A '*' has come, and the next offset will say how much it stands for.</summary>
    public bool IsRepeating { get; private set; }

    /// <param name="index">Where the '*' is in its line.</param>
    public TextMistake? StartRepeating(int index)
    {
        IsRepeating = _previousOffset is not null && _previousLength > 0;
        return IsRepeating ? null : new TextMistake(index, "'*' repeats the line before it, and there is none");
    }

    /// <summary>Checks the offset, and adds what lies between the previous row and it.</summary>
    /// <param name="index">Where the offset is in its line.</param>
    /// <param name="isClosing">The row has no bytes, so its offset is the length of the dump.</param>
    public TextMistake? AdvanceTo(DumpOffset offset, int index, bool isClosing)
    {
        if (_previousOffset is not { } previous)
        {
            return null;
        }

        long? gap = null;
        for (var choice = _radixes.Count - 1; choice >= 0; choice--)
        {
            var radix = _radixes[choice];
            var gapInRadix = offset.In(radix) - previous.In(radix) - _previousLength;
            if (gapInRadix is not null && IsPossible(gapInRadix.Value, isClosing))
            {
                if (gap is not null && gap != gapInRadix)
                {
                    return new TextMistake(index, UnknownRadix);
                }

                gap = gapInRadix;
            }
            else if (_radixes.Count > 1)
            {
                _radixes.RemoveAt(choice);
            }
        }

        if (gap is null)
        {
            return new TextMistake(index, BrokenSequence, MayBeCut: true);
        }

        if (gap > MaxRepeatedBytes)
        {
            return new TextMistake(index, "'*' stands for more than 1 GiB; make the dump with -v");
        }

        Fill(gap.Value);
        return null;
    }

    public void Add(DumpOffset offset, ReadOnlySpan<byte> bytes)
    {
        var trailingZeros = bytes.Length - 1 - bytes.LastIndexOfAnyExcept((byte)0);
        _heldZeros = Math.Min(trailingZeros, form.WordBytes - 1);
        output.Add(bytes[..^_heldZeros]);
        bytes.CopyTo(_previous);
        _previousLength = bytes.Length;
        _previousOffset = offset;
    }

    /// <summary>Ends this dump, so that the next row follows no other.</summary>
    public void Restart()
    {
        ReleaseZeros(_heldZeros);
        _previousOffset = null;
    }

    /// <param name="isGrowing">A closing offset may still come, and show that the held zeros are not data.</param>
    public void Finish(bool isGrowing) => ReleaseZeros(isGrowing ? 0 : _heldZeros);

    public void Recover()
    {
        IsRepeating = false;
        _heldZeros = 0;
    }

    private bool IsPossible(long gap, bool isClosing)
    {
        if (IsRepeating)
        {
            return gap > 0 && (isClosing || gap % _previousLength == 0);
        }

        var dropsFilling = isClosing && gap < 0 && -gap <= _heldZeros;
        return gap == 0 || dropsFilling;
    }

    /// <param name="gap">If negative, that many of the held zeros only filled the last word.</param>
    private void Fill(long gap)
    {
        ReleaseZeros(_heldZeros + (int)Math.Min(gap, 0));
        if (gap > 0)
        {
            output.Repeat(_previous.AsSpan(0, _previousLength), gap);
        }

        IsRepeating = false;
    }

    /// <summary>Adds that many of the held zeros, and drops the others.</summary>
    private void ReleaseZeros(int count)
    {
        output.Add(_previous.AsSpan(_previousLength - _heldZeros, count));
        _heldZeros = 0;
    }
}

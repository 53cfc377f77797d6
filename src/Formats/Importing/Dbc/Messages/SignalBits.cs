namespace Ingest.Formats.Importing.Dbc.Messages;

/// <summary>Where a signal lies. Bit 0 is the lowest of the first byte, and bit 8 the lowest of the second.</summary>
/// <param name="Start">The lowest bit of a little-endian signal, and the highest of a big-endian one.</param>
internal readonly record struct SignalBits(int Start, int Length, bool IsBigEndian)
{
    public const int MaxLength = 64;

    /// <summary>The length of the shortest frame that holds it.</summary>
    public int EndByte => (Start / 8) + ((SkippedBits + Length + 7) / 8);

    /// <summary>Those of its first byte that come before it, in its own direction.</summary>
    private int SkippedBits => IsBigEndian ? 7 - (Start % 8) : Start % 8;

    /// <summary>Its share of each byte that it touches, in the order of the frame.</summary>
    public IEnumerable<BytePart> Parts()
    {
        var skipped = SkippedBits;
        var done = 0;
        for (var index = Start / 8; done < Length; index++)
        {
            var count = Math.Min(8 - skipped, Length - done);
            yield return IsBigEndian
                ? new BytePart(index, LowestBit: 8 - skipped - count, count, Shift: Length - done - count)
                : new BytePart(index, LowestBit: skipped, count, Shift: done);
            done += count;
            skipped = 0;
        }
    }
}

/// <param name="Shift">Where these bits lie in the signal's value.</param>
internal readonly record struct BytePart(int ByteIndex, int LowestBit, int BitCount, int Shift);

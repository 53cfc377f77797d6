using Ingest.Parsers.Buffers;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Interpreting;

/// <summary>Takes bytes and bits from streams. Every bounds check of the interpreter is here.</summary>
internal sealed class ByteReader(Limits limits, PresentPlace here)
{
    /// <summary>Beyond any input, and far enough from the largest number that sums do not overflow.</summary>
    public const long MaxOffset = long.MaxValue / 2;

    /// <summary>A search for a terminator looks this far, and then this many times as far each time.</summary>
    private const int FirstSearchBytes = 256;
    private const int SearchGrowth = 4;

    /// <summary>How far searches for terminators have looked in this record.</summary>
    private long _searchedEnd;

    public void ForgetSearches() => _searchedEnd = 0;

    public bool IsAtEnd(ByteStream stream)
    {
        if (stream.BitsLeft > 0)
        {
            return false;
        }

        if (stream.End is { } end)
        {
            return stream.Offset >= end;
        }

        if (!stream.Peek(1).IsEmpty)
        {
            return false;
        }

        return stream.Source.BytesAfter switch
        {
            BytesAfter.None => true,
            BytesAfter.More => false,
            _ => throw Shortage(stream, 1),
        };
    }

    public ReadOnlyMemory<byte> Take(ByteStream stream, int count)
    {
        stream.BitsLeft = 0;
        var bytes = stream.Peek(count);
        if (bytes.Length < count)
        {
            throw Shortage(stream, count);
        }

        stream.Offset += count;
        return bytes;
    }

    public ulong TakeBits(ByteStream stream, BitsReading reading)
    {
        var sharesByte = stream.BitsLeft > 0 && stream.BitOrder == reading.Order;
        var start = sharesByte ? stream.Offset - 1 : stream.Offset;
        var skippedBits = sharesByte ? 8 - stream.BitsLeft : 0;
        var touchedBytes = (skippedBits + reading.Bits + 7) / 8;
        Take(stream, (int)(start + touchedBytes - stream.Offset));
        stream.BitsLeft = (touchedBytes * 8) - skippedBits - reading.Bits;
        stream.BitOrder = reading.Order;
        return Numbers.ReadBits(stream.Source.Read(start, touchedBytes).Span, skippedBits, reading.Bits, reading.Order);
    }

    /// <summary>The variable-length integer that comes next. The stream stays before it.</summary>
    public ulong PeekVarInt(ByteStream stream, bool isBigEndian)
    {
        stream.BitsLeft = 0;
        var bytes = stream.Peek(VarInt.MaxBytes).Span;
        var length = VarInt.Read(bytes, isBigEndian, out var number);
        if (length == VarInt.Cut)
        {
            throw Shortage(stream, bytes.Length + 1);
        }

        return length > 0 ? number : throw here.Invalid("the variable-length integer does not fit 64 bits");
    }

    /// <summary>Checks a size that the data gave against the stream that is to hold it.</summary>
    public long Admit(ByteStream stream, Int128 size)
    {
        stream.BitsLeft = 0;
        if (size < 0)
        {
            throw here.Invalid($"its size is negative: {size}");
        }

        var room = (stream.Bound ?? MaxOffset) - stream.Offset;
        return size == 0 || size <= room ? (long)size : throw Shortage(stream, size);
    }

    /// <summary>Moves past some bytes without reading them.</summary>
    public ByteRange Skip(ByteStream stream, long size)
    {
        var range = new ByteRange(stream.Source, stream.Offset, stream.Offset + size);
        if (size > 0 && stream.Source.Read(range.End - 1, 1).IsEmpty)
        {
            throw Shortage(stream, size);
        }

        stream.Offset = range.End;
        return range;
    }

    /// <summary>Moves past a window that has a terminator and no size, and gives its content.</summary>
    public ByteRange SkipToTerminator(ByteStream stream, Window window)
    {
        stream.BitsLeft = 0;
        var start = stream.Offset;
        var terminator = window.Terminator!;
        for (long reach = FirstSearchBytes; ; reach *= SearchGrowth)
        {
            var wanted = (int)Math.Min(reach, limits.MaxRecordBytes + 1L);
            var bytes = stream.Peek(wanted).Span;
            if (stream.Source is PagedSource)
            {
                _searchedEnd = Math.Max(_searchedEnd, start + wanted);
            }

            var found = Terminators.Find(bytes, terminator);
            if (found >= 0)
            {
                stream.Offset += window.ConsumesTerminator ? found + terminator.Length : found;
                var length = window.IncludesTerminator ? found + terminator.Length : found;
                return new ByteRange(stream.Source, start, start + length);
            }

            var hasRunOut = bytes.Length < wanted;
            if (hasRunOut || wanted > limits.MaxRecordBytes)
            {
                return SkipUnterminated(stream, window, bytes.Length, hasRunOut);
            }
        }
    }

    public ReadOnlyMemory<byte> Fetch(ByteRange range)
    {
        if (range.Length > limits.MaxRecordBytes && range.Source is not (MemorySource or ZeroPaddedSource))
        {
            var cause = $"its {range.Length} bytes are past the limit of {limits.MaxRecordBytes}";
            throw here.PastLimit(cause, limits.Names.MaxRecordBytes);
        }

        return range.Source.Read(range.Start, (int)range.Length);
    }

    /// <summary>What has been read since an offset, with the bytes around it that were only looked at.</summary>
    public ByteRange RangeLookedAt(ByteStream stream, long start)
    {
        // A search that went further than this was an instance's, somewhere else in the input.
        var furthest = stream.Offset + FirstSearchBytes + (SearchGrowth * (stream.Offset - start));
        var end = Math.Clamp(_searchedEnd, stream.Offset + VarInt.MaxBytes, furthest);
        return new ByteRange(stream.Source, Math.Max(0, start - 1), end);
    }

    /// <summary>With no terminator, a window takes the rest of its stream, if the layout allows that.</summary>
    private ByteRange SkipUnterminated(ByteStream stream, Window window, int searchedBytes, bool hasRunOut)
    {
        var range = new ByteRange(stream.Source, stream.Offset, stream.Offset + searchedBytes);
        var endsSizedStream = stream.Bound == range.End;
        var endsInput = stream.End is null && hasRunOut && stream.Source.BytesAfter == BytesAfter.None;
        if ((endsSizedStream || endsInput) && !window.RequiresTerminator)
        {
            stream.Offset = Math.Max(range.Start, stream.End ?? range.End);
            return stream.RangeFrom(range.Start);
        }

        var terminator = Wording.Bytes(window.Terminator);
        var searched = Wording.Count(searchedBytes, "byte");
        var cause = $"its terminator {terminator} is not in the {searched} that follow";
        throw endsSizedStream ? here.Invalid(cause) : here.Truncated(cause, range.End + 1);
    }

    /// <summary>
    /// Running out of a sized stream is bad data; running out of input may only mean that more is to come.
    /// </summary>
    private DataException Shortage(ByteStream stream, Int128 count)
    {
        var needed = Wording.Count(count, "byte");
        if (stream.IsZeroPadded)
        {
            var reach = $"{ZeroPaddedCopy.ZeroBytes} bytes past the end of the field that holds it";
            return here.Invalid($"it needs {needed}, but '-pad: zero' reaches only {reach}");
        }

        if (stream.End is { } end && stream.Offset + count > end)
        {
            var left = Math.Max(0, end - stream.Offset);
            return here.Invalid($"it needs {needed}, but the field that holds it has {left} left");
        }

        var neededEnd = (long)Int128.Min(stream.Offset + count, MaxOffset);
        return here.Truncated($"it needs {needed}, but the input ends first", neededEnd);
    }
}

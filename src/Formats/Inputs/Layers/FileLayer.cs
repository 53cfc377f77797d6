using System.Buffers;

namespace Ingest.Formats.Inputs.Layers;

/// <summary>
/// One reading of a file that may be rotated or overwritten at any moment. Its head is read once and kept. A read past
/// the head counts only if samples of what was read before are still there after it; if not, the content ends with a
/// <see cref="Problem"/>. The file is not mapped, as touching a mapped page of a truncated file kills the process.
/// </summary>
internal sealed class FileLayer(Stream file) : IInputLayer
{
    public const int HeadBytes = 256 << 10;

    public static readonly InputProblem Changed = new("the file was changed while it was read", IsCut: true);

    private const int SampleBytes = 2 << 10;
    private const int MaxHeadAttempts = 8;

    private readonly Lock _lock = new();
    private byte[]? _head;
    private int _headLength;

    /// <summary>The last bytes of the latest read past the head.</summary>
    private byte[]? _latestSample;
    private long _latestSampleOffset;
    private int _latestSampleLength;

    /// <summary>Fixed at opening, so that every reader agrees on where a growing file ends.</summary>
    public long Length { get; } = file.Length;

    /// <summary>Where the last read ended.</summary>
    public long Position { get; private set; }

    /// <summary>The bytes before this offset are a header, which a writer may patch as it appends.</summary>
    public long SteadyFrom { get; set; }

    public InputProblem? Problem { get; private set; }

    public int Read(long offset, Span<byte> destination)
    {
        lock (_lock)
        {
            ObjectDisposedException.ThrowIf(!file.CanRead, this);
            _head ??= ReadHead();
            var wanted = destination[..(int)Math.Clamp(Length - offset, 0, destination.Length)];
            var kept = HeadAt(offset, wanted.Length);
            kept.CopyTo(wanted);
            var filled = kept.Length;
            if (filled < wanted.Length)
            {
                filled += ReadPastHead(offset + filled, wanted[filled..]);
            }

            Position = Math.Min(offset + filled, Length);
            return filled;
        }
    }

    /// <summary>
    /// Whether the first records on disk now differ from those that were read. The kept head can still be read.
    /// </summary>
    public bool IsOverwritten()
    {
        lock (_lock)
        {
            return !IsStillThere(SteadyFrom, HeadAt(SteadyFrom, SampleBytes), mayFillZeros: true);
        }
    }

    public void Dispose()
    {
        lock (_lock)
        {
            file.Dispose();
            if (_head is not null)
            {
                ArrayPool<byte>.Shared.Return(_head);
                _head = null;
            }
        }
    }

    private ReadOnlySpan<byte> HeadAt(long offset, int count)
    {
        var rest = _head.AsSpan((int)Math.Min(offset, _headLength).._headLength);
        return rest[..Math.Min(count, rest.Length)];
    }

    /// <summary>A read can overlap a write, so the head is accepted only when two reads agree.</summary>
    private byte[] ReadHead()
    {
        var length = (int)Math.Min(Length, HeadBytes);
        var head = ArrayPool<byte>.Shared.Rent(length);
        for (var attempt = 0; attempt < MaxHeadAttempts && Problem is null; attempt++)
        {
            if (TryFill(0, head.AsSpan(0, length)) && IsStillThere(0, head.AsSpan(0, length), mayFillZeros: false))
            {
                _headLength = length;
                return head;
            }
        }

        Problem ??= Changed;
        return head;
    }

    /// <summary>Fills all of the destination, or returns 0 if the file has changed.</summary>
    private int ReadPastHead(long offset, Span<byte> destination)
    {
        _latestSample ??= new byte[SampleBytes];
        if (Problem is not null || !TryFill(offset, destination) || !AreSamplesStillThere())
        {
            Problem ??= Changed;
            return 0;
        }

        var sample = destination[Math.Max(0, destination.Length - SampleBytes)..];
        sample.CopyTo(_latestSample);
        _latestSampleOffset = offset + destination.Length - sample.Length;
        _latestSampleLength = sample.Length;
        return destination.Length;
    }

    private bool AreSamplesStillThere()
    {
        const int HeadEnd = HeadBytes - SampleBytes;
        return IsStillThere(SteadyFrom, HeadAt(SteadyFrom, SampleBytes), mayFillZeros: true)
            && IsStillThere(HeadEnd, HeadAt(HeadEnd, SampleBytes), mayFillZeros: false)
            && IsStillThere(_latestSampleOffset, _latestSample.AsSpan(0, _latestSampleLength), mayFillZeros: true);
    }

    /// <param name="mayFillZeros">Zeros at the sample's end may be room that a writer has filled since.</param>
    private bool IsStillThere(long offset, ReadOnlySpan<byte> sample, bool mayFillZeros)
    {
        var written = mayFillZeros ? sample.TrimEnd((byte)0) : sample;
        var buffer = ArrayPool<byte>.Shared.Rent(written.Length);
        var present = buffer.AsSpan(0, written.Length);
        var isSame = TryFill(offset, present) && present.SequenceEqual(written);
        ArrayPool<byte>.Shared.Return(buffer);
        return isSame;
    }

    private bool TryFill(long offset, Span<byte> destination)
    {
        var filled = 0;
        while (filled < destination.Length)
        {
            file.Position = offset + filled;
            var count = file.Read(destination[filled..]);
            if (count == 0)
            {
                var sizes = $"from {Length:N0} to {file.Length:N0} bytes";
                Problem ??= new InputProblem($"the file shrank {sizes} while it was read", IsCut: true);
                return false;
            }

            filled += count;
        }

        return true;
    }
}

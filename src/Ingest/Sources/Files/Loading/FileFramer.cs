using System.Buffers;
using Ingest.Parsers.Decoding;
using Ingest.Parsers.Framing;
using Ingest.Parsers.Inputs;

namespace Ingest.Sources.Files.Loading;

/// <summary>An input without the zeros at its end.</summary>
internal sealed class WrittenPart(IInputBytes input, long length) : IInputBytes
{
    private const int ScanBytes = 256 << 10;

    public long Length => length;

    /// <summary>Whether zeros at the end can be left out. A layout that needs the complete input reads them.</summary>
    public static bool Suits(LoadPlan plan, Input input) => input.IsPlainFile && !plan.NeedsCompleteInput;

    /// <summary>The offset after the last byte that is not zero.</summary>
    public static long FindEnd(IInputBytes input)
    {
        var buffer = ArrayPool<byte>.Shared.Rent(ScanBytes);
        var end = input.Length;
        for (var step = 16; end > 0; step = Math.Min(step * 16, ScanBytes))
        {
            var start = Math.Max(0, end - step);
            var last = buffer
                .AsSpan(0, input.Read(start, buffer.AsSpan(0, (int)(end - start))))
                .LastIndexOfAnyExcept((byte)0);
            end = start + last + 1;
            if (last >= 0)
            {
                break;
            }
        }

        ArrayPool<byte>.Shared.Return(buffer);
        return end;
    }

    public int Read(long offset, Span<byte> destination) =>
        input.Read(offset, destination[..(int)Math.Clamp(length - offset, 0, destination.Length)]);
}

/// <summary>
/// Frames a file, leaving out the zeros from <paramref name="writtenEnd"/> on. A last record may itself end in zeros,
/// so once the file is complete, records that start before them may reach into them.
/// </summary>
internal sealed class FileFramer(
    LoadPlan plan,
    IInputBytes input,
    bool isComplete,
    long? writtenEnd,
    ContentObserver? observer
)
{
    private bool _isAtLastRecord;

    public InputFramer Current { get; private set; } =
        writtenEnd is { } end
            ? new InputFramer(plan, new WrittenPart(input, end), isComplete: false) { Observer = observer }
            : new InputFramer(plan, input, isComplete) { Observer = observer };

    public bool ReadBatch(FramedBatch batch, int targetBytes)
    {
        if (!_isAtLastRecord && Current.ReadBatch(batch, targetBytes))
        {
            return true;
        }

        var position = Current.Position;
        if (writtenEnd is null || !isComplete || Current.State == FramerState.Failed || position.Offset >= writtenEnd)
        {
            return false;
        }

        if (!_isAtLastRecord)
        {
            _isAtLastRecord = true;
            Current = new InputFramer(plan, input, isComplete: true) { Observer = observer };
            if (Current.Open() == FramerState.Failed)
            {
                return false;
            }

            if (position.Offset > Current.RecordsStart)
            {
                Current.Seek(position);
            }
        }

        return Current.ReadBatch(batch, 1);
    }
}

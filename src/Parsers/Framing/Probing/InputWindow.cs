using Ingest.Parsers.Buffers;
using Ingest.Parsers.Inputs;

namespace Ingest.Parsers.Framing.Probing;

/// <summary>The part of an input that is in memory. It slides forward, and reads again what it has let go of.</summary>
/// <param name="limit">Where the record area ends, if a size says so.</param>
/// <param name="retainBytes">
/// How far ahead of <see cref="KeepFrom"/> a reader may look while those bytes are kept.
/// </param>
internal sealed class InputWindow(IInputBytes input, long? limit, long retainBytes)
{
    private const int MinReadBytes = 8 << 10;

    /// <summary>An input that has given this much most likely fills whole batches.</summary>
    private const int LargeInputBytes = 128 << 10;

    private long? _inputEnd;

    public ByteBuffer Buffer { get; private set; } = new();

    public long Start { get; private set; }

    public long End => Start + Buffer.Length;

    /// <summary>Bytes before this offset are no longer wanted.</summary>
    public long KeepFrom { get; set; }

    /// <summary>
    /// What a batch is meant to hold. Making room for it at once saves touching every smaller buffer on the way.
    /// </summary>
    public int BatchBytes { get; set; }

    /// <summary>The window ends where a size says that the records end.</summary>
    public bool IsAtLimit => End >= limit;

    public bool IsAtInputEnd => End >= _inputEnd;

    public ReadOnlySpan<byte> Slice(long from, long to) =>
        from >= End ? default : Buffer.Span[(int)(from - Start)..(int)(Math.Min(to, End) - Start)];

    /// <summary>Brings a range into memory, as far as it exists, and returns it.</summary>
    public ReadOnlySpan<byte> Cover(long from, long to)
    {
        if (from < Start || to > End)
        {
            Fill(from, Math.Min(to, limit ?? long.MaxValue));
        }

        return Slice(from, to);
    }

    /// <summary>
    /// Takes over an empty buffer that has more room than its own, so that a small input allocates none.
    /// </summary>
    public ByteBuffer Trade(ByteBuffer empty)
    {
        if (Buffer.Length == 0 && empty.Capacity > Buffer.Capacity)
        {
            (Buffer, empty) = (empty, Buffer);
        }

        return empty;
    }

    /// <summary>
    /// Gives away the bytes of a covered range, in exchange for an empty buffer, and goes on from
    /// <paramref name="next"/>. Whichever is less is copied: that range, or what follows it.
    /// </summary>
    public (ByteBuffer Buffer, long Start) Hand(long from, long to, long next, ByteBuffer empty)
    {
        if (End - next > to - from)
        {
            empty.Write(Slice(from, to));
            return (empty, from);
        }

        var given = (Buffer, Start);
        empty.Write(Slice(next, End));
        Buffer.Length = (int)(Math.Min(to, End) - Start);
        Buffer = empty;
        Start = next;
        return given;
    }

    private void Fill(long from, long to)
    {
        var keep = KeepFrom <= from && from - KeepFrom <= retainBytes ? KeepFrom : from;
        if (from < Start || keep > End)
        {
            Buffer.Clear();
            Start = from;
            keep = from;
        }

        while (End < to && !IsAtInputEnd)
        {
            var wanted = Math.Min(Math.Max(to - End, MinReadBytes), (limit ?? long.MaxValue) - End);
            if (Buffer.Capacity - Buffer.Length < wanted && keep - Start > Buffer.Length / 4)
            {
                DropBefore(keep);
            }

            if (Buffer.Length >= LargeInputBytes && Buffer.Capacity < BatchBytes)
            {
                Buffer.Reserve(BatchBytes + (BatchBytes / 4) - Buffer.Length);
            }

            // Growing by steps means that a false length costs no more memory than the input has bytes.
            var room = Buffer.Capacity - Buffer.Length;
            var step = room >= MinReadBytes ? room : Math.Max(Buffer.Length, MinReadBytes);
            var count = (int)Math.Min(wanted, step);
            var read = input.Read(End, Buffer.GetSpan(count)[..count]);
            Buffer.Advance(read);
            if (read < count)
            {
                _inputEnd = End;
            }
        }
    }

    private void DropBefore(long offset)
    {
        var kept = Slice(offset, End);
        kept.CopyTo(Buffer.Span);
        Buffer.Length = kept.Length;
        Start = offset;
    }
}

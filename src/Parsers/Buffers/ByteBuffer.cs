using System.Buffers;
using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ingest.Parsers.Buffers;

/// <summary>
/// A growing run of bytes in pinned memory, so that compiled code can write through <see cref="Cursor"/>.
/// Spans and addresses stay valid until the buffer next grows or is reset. One that the heap has no room for moves
/// to a <see cref="SpillFile"/>, so neither a large record nor many of them at once can exhaust the heap.
/// </summary>
internal sealed unsafe class ByteBuffer : IBufferWriter<byte>
{
    /// <summary>The most that one value or one record may take. It keeps lengths well within an int.</summary>
    public const int MaxBytes = 1 << 30;

    /// <summary>Buffers from this size on are weighed against the heap's room.</summary>
    public const int LargeBytes = 1 << 20;

    public const int DefaultHeapBytes = 32 << 20;

    /// <summary>Beyond this, spare room costs more than copying does.</summary>
    private const int MaxDoubledBytes = 32 << 20;

    /// <summary>The address of the next byte to write.</summary>
    internal nint Cursor;

    /// <summary>The address after the last byte of room.</summary>
    internal nint Limit;

    internal nint Start;

    private byte[] _array = [];
    private SpillFile? _file;

    /// <summary>Beyond this it spills however much room the heap has, as a file grows without being copied.</summary>
    public int HeapBytes { get; init; } = DefaultHeapBytes;

    /// <summary>Told how many more bytes are wanted, whenever the room does not do.</summary>
    public Action<int>? OnGrowing { get; init; }

    public int Length
    {
        get => (int)(Cursor - Start);
        set => Cursor = Start + value;
    }

    public int Capacity => (int)(Limit - Start);

    public Span<byte> Span => new((void*)Start, Length);

    public ReadOnlyMemory<byte> Memory => Room[..Length];

    private Memory<byte> Room => _file?.Memory ?? _array;

    /// <summary>A copy that may spill. Its memory, not a span of it, keeps it alive.</summary>
    public static ReadOnlyMemory<byte> CopyOf(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length < LargeBytes)
        {
            return bytes.ToArray();
        }

        var copy = new ByteBuffer();
        copy.Write(bytes);
        return copy.Memory;
    }

    public void Clear() => Cursor = Start;

    /// <summary>
    /// Empties the buffer, and lets go of its memory if a rare large record left it above the given size.
    /// </summary>
    public void Reset(int keepBytes)
    {
        if (Capacity > keepBytes)
        {
            (_file as IDisposable)?.Dispose();
            Forget();
        }

        Clear();
    }

    /// <summary>Empties the buffer, and gives its content away for good. Large content is not copied.</summary>
    public ReadOnlyMemory<byte> Take()
    {
        if (Length < LargeBytes)
        {
            var copy = Span.ToArray();
            Reset(LargeBytes);
            return copy;
        }

        var content = Memory;
        Forget();
        return content;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Reserve(int bytes)
    {
        if (Limit - Cursor < bytes)
        {
            Grow(bytes);
        }
    }

    /// <summary>Adds that many bytes, for the caller to fill.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<byte> Append(int bytes)
    {
        Reserve(bytes);
        var span = new Span<byte>((void*)Cursor, bytes);
        Cursor += bytes;
        return span;
    }

    public void Write(ReadOnlySpan<byte> bytes) => bytes.CopyTo(Append(bytes.Length));

    public void WriteByte(byte value) => Append(1)[0] = value;

    public void WriteInt16(short value) => BinaryPrimitives.WriteInt16BigEndian(Append(2), value);

    public void WriteInt32(int value) => BinaryPrimitives.WriteInt32BigEndian(Append(4), value);

    public void WriteInt64(long value) => BinaryPrimitives.WriteInt64BigEndian(Append(8), value);

    public void PatchInt32(int offset, int value) => BinaryPrimitives.WriteInt32BigEndian(Span[offset..], value);

    public void Advance(int count) => Cursor += count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<byte> GetSpan(int sizeHint = 0)
    {
        Reserve(Math.Max(sizeHint, 1));
        return new Span<byte>((void*)Cursor, (int)(Limit - Cursor));
    }

    public Memory<byte> GetMemory(int sizeHint = 0)
    {
        Reserve(Math.Max(sizeHint, 1));
        return Room[Length..];
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    internal void Grow(int bytes)
    {
        var length = Length;
        var needed = (long)length + bytes;
        if (needed > MaxBytes)
        {
            throw new BufferLimitException();
        }

        OnGrowing?.Invoke(bytes);
        var capacity = needed <= MaxDoubledBytes ? Math.Max(needed, 2L * Capacity) : needed + (needed / 8);
        capacity = Math.Clamp(capacity, 256, MaxBytes);
        var spills = _file is not null || needed > HeapBytes || (capacity >= LargeBytes && !FindHeapRoom(capacity));
        if (!spills || !TrySpill((int)needed))
        {
            var array = GC.AllocateUninitializedArray<byte>((int)capacity, pinned: true);
            Span.CopyTo(array);
            (_file as IDisposable)?.Dispose();
            _file = null;
            _array = array;
            Start = (nint)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(array));
            Limit = Start + array.Length;
        }

        Length = length;
    }

    private static bool FindHeapRoom(long bytes)
    {
        if (!Heap.HasRoomForBuffer(bytes))
        {
            GC.Collect();
        }

        return Heap.HasRoomForBuffer(bytes);
    }

    private bool TrySpill(int needed)
    {
        if (_file is null)
        {
            // The files of buffers that were dropped or given away are closed only once they are collected.
            GC.Collect();
            var file = SpillFile.TryCreate();
            if (file is null || !file.TryExtend(needed))
            {
                (file as IDisposable)?.Dispose();
                return false;
            }

            Span.CopyTo(file.GetSpan());
            _file = file;
            _array = [];
        }
        else if (!_file.TryExtend(needed))
        {
            return false;
        }

        Start = _file.Start;
        Limit = Start + _file.Capacity;
        return true;
    }

    private void Forget()
    {
        _array = [];
        _file = null;
        Start = 0;
        Cursor = 0;
        Limit = 0;
    }
}

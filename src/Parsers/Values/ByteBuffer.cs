using System.Buffers;
using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ingest.Parsers.Values;

/// <summary>
/// A growing run of bytes in pinned memory, so that compiled code can write through <see cref="Cursor"/>.
/// Spans and addresses stay valid until the buffer next grows.
/// </summary>
internal sealed unsafe class ByteBuffer : IBufferWriter<byte>
{
    /// <summary>PostgreSQL takes no value or row above 1 GB, so nothing larger is worth holding.</summary>
    public const int MaxBytes = 1 << 30;

    /// <summary>Beyond this, spare room costs more than copying does: doubling would let one large value take thrice its size.</summary>
    private const int MaxDoubledBytes = 32 << 20;

    /// <summary>The address of the next byte to write.</summary>
    internal nint Cursor;

    /// <summary>The address after the last byte of room.</summary>
    internal nint Limit;

    internal nint Start;

    private byte[] _array = [];

    public int Length
    {
        get => (int)(Cursor - Start);
        set => Cursor = Start + value;
    }

    public int Capacity => _array.Length;

    public Span<byte> Span => new((void*)Start, Length);

    public ReadOnlyMemory<byte> Memory => _array.AsMemory(0, Length);

    public void Clear() => Cursor = Start;

    /// <summary>Empties the buffer, and lets go of its memory if a rare large record left it above the given size.</summary>
    public void Reset(int keepBytes)
    {
        if (_array.Length > keepBytes)
        {
            _array = [];
            Start = Limit = 0;
        }

        Clear();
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
        return _array.AsMemory(Length);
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

        var capacity = needed <= MaxDoubledBytes ? Math.Max(needed, 2L * _array.Length) : needed + (needed / 8);
        var array = GC.AllocateUninitializedArray<byte>((int)Math.Clamp(capacity, 256, MaxBytes), pinned: true);
        _array.AsSpan(0, length).CopyTo(array);
        _array = array;
        Start = (nint)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(array));
        Cursor = Start + length;
        Limit = Start + array.Length;
    }
}

internal sealed class BufferLimitException() : Exception("its rows would take more than 1 GiB");

using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ingest.Parsers.Buffers;

/// <summary>A list of plain values in a <see cref="ByteBuffer"/>, so that a long one cannot exhaust the heap.</summary>
internal sealed class SpillingList<T>
    where T : unmanaged
{
    private readonly ByteBuffer _bytes = new();

    public int Length
    {
        get => _bytes.Length / Unsafe.SizeOf<T>();
        set => _bytes.Length = value * Unsafe.SizeOf<T>();
    }

    /// <summary>Valid until the next item is added.</summary>
    public Span<T> Span => MemoryMarshal.Cast<byte, T>(_bytes.Span);

    public ref T this[int index] => ref Span[index];

    public void Add(in T item) => MemoryMarshal.Write(_bytes.Append(Unsafe.SizeOf<T>()), item);

    public T[] Slice(int start, int length) => Span.Slice(start, length).ToArray();
}

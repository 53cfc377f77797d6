using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Ingest.Parsers.Buffers;

namespace Ingest.Sinks.Rows;

/// <summary>Checks text and copies it to a cell in one pass, as most text in logs is short ASCII.</summary>
internal static unsafe class CopyAscii
{
    /// <summary>
    /// Adds nothing if a byte is NUL or above 0x7f. Loads overlap instead of looping over a tail, and never reach
    /// outside the text.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryAppend(ByteBuffer row, ReadOnlySpan<byte> text)
    {
        row.Reserve(CopyFormat.LengthBytes + text.Length);
        var cell = (byte*)row.Cursor;
        var target = cell + CopyFormat.LengthBytes;
        ref var source = ref MemoryMarshal.GetReference(text);
        var length = (nuint)(uint)text.Length;
        ulong faults = 0;
        if (length >= 8)
        {
            nuint at = 0;
            for (; Vector128.IsHardwareAccelerated && at + 16 <= length; at += 16)
            {
                var block = Vector128.LoadUnsafe(ref source, at);
                block.Store(target + at);
                faults |= Vector128.LessThanOrEqual(block.AsSByte(), default).ExtractMostSignificantBits();
            }

            for (; at + 8 < length; at += 8)
            {
                faults |= CopyEight(ref source, target, at);
            }

            faults |= CopyEight(ref source, target, length - 8);
        }
        else if (length >= 4)
        {
            var head = Unsafe.ReadUnaligned<uint>(ref source);
            var tail = Unsafe.ReadUnaligned<uint>(ref Unsafe.Add(ref source, length - 4));
            Unsafe.WriteUnaligned(target, head);
            Unsafe.WriteUnaligned(target + length - 4, tail);
            faults = Faults(head | ((ulong)tail << 32));
        }
        else
        {
            for (nuint at = 0; at < length; at++)
            {
                uint character = Unsafe.Add(ref source, at);
                target[at] = (byte)character;
                faults |= (character | (character - 1)) & 0x80;
            }
        }

        if (faults != 0)
        {
            return false;
        }

        BinaryPrimitives.WriteInt32BigEndian(new Span<byte>(cell, CopyFormat.LengthBytes), text.Length);
        row.Cursor = (nint)(target + length);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong CopyEight(ref byte source, byte* target, nuint at)
    {
        var word = Unsafe.ReadUnaligned<ulong>(ref Unsafe.Add(ref source, at));
        Unsafe.WriteUnaligned(target + at, word);
        return Faults(word);
    }

    // Taking one from a NUL sets its top bit, which a byte above 0x7f has already.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Faults(ulong word) => (word | (word - 0x0101010101010101)) & 0x8080808080808080;
}

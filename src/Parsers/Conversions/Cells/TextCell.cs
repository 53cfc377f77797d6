using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Conversions.Cells;

/// <summary>Text without its trailing NULs. What PostgreSQL cannot hold is a problem, and is never altered.</summary>
internal sealed unsafe class TextCell(TextEncoding encoding) : CellWriter(ColumnType.Text)
{
    private const string InnerNul =
        "it has a NUL inside its text, which PostgreSQL cannot store; end the text there with 'type: "
        + "strz', or read it as bytes";

    private readonly bool _extendsAscii = encoding.ExtendsAscii;
    private readonly string _invalid = Invalid(encoding);

    public override bool CopiesAscii => _extendsAscii;

    public static string Invalid(TextEncoding encoding) =>
        $"it is not valid {encoding} text; give its real encoding, or read it as bytes";

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public override string? WriteBytes(ByteBuffer row, ReadOnlySpan<byte> value) =>
        _extendsAscii && TryWriteAscii(row, value) ? null : WriteAny(row, value);

    /// <summary>
    /// Checks and copies in one pass, as most text in logs is short ASCII. Loads overlap instead of looping over a
    /// tail, and never reach outside the value. Nothing is added if a byte is NUL or above 0x7f.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryWriteAscii(ByteBuffer row, ReadOnlySpan<byte> text)
    {
        row.Reserve(CellOutput.LengthBytes + text.Length);
        var cell = (byte*)row.Cursor;
        var target = cell + CellOutput.LengthBytes;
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
                uint character = target[at] = Unsafe.Add(ref source, at);
                faults |= (character | (character - 1)) & 0x80;
            }
        }

        if (faults != 0)
        {
            return false;
        }

        BinaryPrimitives.WriteInt32BigEndian(new Span<byte>(cell, CellOutput.LengthBytes), text.Length);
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

    [MethodImpl(MethodImplOptions.NoInlining)]
    private string? WriteAny(ByteBuffer row, ReadOnlySpan<byte> value)
    {
        var text = encoding.TrimPadding(value);
        if (_extendsAscii && text.Length < value.Length && TryWriteAscii(row, text))
        {
            return null;
        }

        var start = row.BeginCell();
        if (!encoding.TryAppendUtf8(text, row))
        {
            return _invalid;
        }

        row.EndCell(start);
        return row.Span[start..].Contains((byte)0) ? InnerNul : null;
    }
}

using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Processes;

namespace Ingest.Parsers.Compiling.Runtimes;

/// <summary>
/// What compiled code calls for bytes: the shared primitives, by address and length. Callers have checked the bounds.
/// </summary>
internal static unsafe class ByteRuntime
{
    public const long ProcessFailed = -1;
    public const long ProcessTooLarge = -2;

    /// <summary>What <see cref="KeyOf"/> gives for more than seven bytes.</summary>
    public const long NoKey = -1;

    /// <summary>The top bit of each byte of a word.</summary>
    public const ulong HighBits = 0x8080808080808080;
    private const ulong LowBits = 0x0101010101010101;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<byte> Span(long address, long length) =>
        MemoryMarshal.CreateReadOnlySpan(ref *(byte*)address, (int)length);

    public static long Bits(long address, long skip, long bits, Endian order) =>
        (long)Numbers.ReadBits(Span(address, (skip + bits + 7) / 8), (int)skip, (int)bits, order);

    public static long ReadVarInt(long address, long length, bool isBigEndian, out ulong value) =>
        VarInt.Read(Span(address, length), isBigEndian, out value);

    public static long Find(long address, long length, byte[] terminator) =>
        Terminators.Find(Span(address, length), terminator);

    public static long Least(long address, long length) => ByteExtremes.Least(Span(address, length));

    public static long Trim(long address, long length, Window window) =>
        Terminators.TrimmedLength(Span(address, length), window);

    /// <summary>The index of a terminator among the low bytes of a little-endian word, or else their count.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long FindInWord(ulong word, long count, ulong terminator)
    {
        var differences = word ^ (terminator * LowBits);
        var stop = count < sizeof(ulong) ? 1UL << (int)(8 * count) : 0;
        var matches = (differences - LowBits) & ~differences & HighBits;
        return (long)ulong.TrailingZeroCount(matches | stop) >> 3;
    }

    public static long Compare(long left, long leftLength, long right, long rightLength) =>
        Span(left, leftLength).SequenceCompareTo(Span(right, rightLength));

    public static long Key(long address, long length) => KeyOf(Span(address, length));

    /// <summary>Up to seven bytes and their count as one number, for a switch.</summary>
    public static long KeyOf(ReadOnlySpan<byte> bytes) =>
        bytes.Length > 7 ? NoKey : (long)StoredChecksum.FromBytes(bytes) | ((long)bytes.Length << 56);

    public static ulong StoredNumber(long address, long length) => StoredChecksum.FromBytes(Span(address, length));

    public static bool TryStoredHex(long address, long length, out ulong number) =>
        StoredChecksum.TryFromHex(Span(address, length), out number);

    public static void Append(ByteBuffer output, long address, long length) => output.Write(Span(address, length));

    public static void AppendByte(ByteBuffer output, long value) => output.WriteByte((byte)value);

    /// <summary>Returns the length of the output, or why there is none.</summary>
    public static long Process(
        ByteProcess process,
        long input,
        long length,
        long integer,
        long first,
        long firstLength,
        long second,
        long secondLength,
        ByteBuffer output,
        int maxBytes
    )
    {
        var arguments = new ProcessArguments(integer, Span(first, firstLength), Span(second, secondLength));
        return process.Run(Span(input, length), arguments, output, maxBytes) switch
        {
            null => output.Length,
            ByteProcess.TooLarge => ProcessTooLarge,
            _ => ProcessFailed,
        };
    }
}

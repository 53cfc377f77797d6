using System.Runtime.CompilerServices;
using System.Text.Unicode;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Checksums;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Processes;
using Ingest.Parsers.Records;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Compiling;

/// <summary>
/// What compiled code calls: the shared primitives, by address and length. Callers have checked the bounds.
/// </summary>
internal static unsafe class Runtime
{
    public const long ProcessFailed = -1;
    public const long ProcessTooLarge = -2;

    public const ulong HighBits = 0x8080808080808080;
    private const ulong LowBits = 0x0101010101010101;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<byte> Span(long address, long length) =>
        System.Runtime.InteropServices.MemoryMarshal.CreateReadOnlySpan(ref *(byte*)address, (int)length);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Select(long condition, long whenTrue, long whenFalse) => condition != 0 ? whenTrue : whenFalse;

    public static double Single(long bits) => BitConverter.Int32BitsToSingle((int)bits);

    public static double Double(long bits) => BitConverter.Int64BitsToDouble(bits);

    public static long Bits(long address, long skip, long bits, Endian order) =>
        (long)Numbers.ReadBits(Span(address, (skip + bits + 7) / 8), (int)skip, (int)bits, order);

    public static long ReadVarInt(long address, long length, bool isBigEndian, out ulong value) =>
        VarInt.Read(Span(address, length), isBigEndian, out value);

    public static long Find(long address, long length, byte[] terminator) =>
        Terminators.Find(Span(address, length), terminator);

    public static long Least(long address, long length) => ByteExtremes.Least(Span(address, length));

    public static long Trim(long address, long length, Window window) =>
        Terminators.TrimmedLength(Span(address, length), window);

    /// <summary>The place of a byte among the low ones of a little-endian word, or their count.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long FindInWord(ulong word, long count, ulong terminator)
    {
        var differences = word ^ (terminator * LowBits);
        var stop = count < sizeof(ulong) ? 1UL << (int)(8 * count) : 0;
        return (long)ulong.TrailingZeroCount(((differences - LowBits) & ~differences & HighBits) | stop) >> 3;
    }

    public static long Compare(long left, long leftLength, long right, long rightLength) =>
        Span(left, leftLength).SequenceCompareTo(Span(right, rightLength));

    /// <summary>Up to seven bytes and their count as one number, for a switch; -1 for more.</summary>
    public static long Key(long address, long length) => KeyOf(Span(address, length));

    public static long KeyOf(ReadOnlySpan<byte> bytes) =>
        bytes.Length > 7 ? -1 : (long)StoredChecksum.FromBytes(bytes) | ((long)bytes.Length << 56);

    public static ulong LongChecksum(RecordCursor run, Checksum algorithm, long from, long to) =>
        run.LookUp(algorithm, from - run.Origin, to - run.Origin) ?? algorithm.Compute(Span(from, to - from));

    public static ulong StoredNumber(long address, long length) => StoredChecksum.FromBytes(Span(address, length));

    public static bool TryStoredHex(long address, long length, out ulong number) =>
        StoredChecksum.TryFromHex(Span(address, length), out number);

    /// <summary>
    /// The emptied buffer of one place in the code. What it holds is good until that place runs again.
    /// </summary>
    public static ByteBuffer Scratch(RecordCursor run, int site)
    {
        if (site >= run.Scratch.Length)
        {
            run.Scratch =
            [
                .. run.Scratch,
                .. Enumerable.Range(run.Scratch.Length, site + 1 - run.Scratch.Length).Select(_ => new ByteBuffer()),
            ];
        }

        run.Scratch[site].Clear();
        return run.Scratch[site];
    }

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
    ) =>
        process.Run(
            Span(input, length),
            new ProcessArguments(integer, Span(first, firstLength), Span(second, secondLength)),
            output,
            maxBytes
        ) switch
        {
            null => output.Length,
            ByteProcess.TooLarge => ProcessTooLarge,
            _ => ProcessFailed,
        };

    /// <summary>The address at which the stream of the records ends.</summary>
    public static long StreamEnd(RecordCursor run) =>
        run.Origin
        + (run.BytesAfter == BytesAfter.None ? run.VisibleEnd : run.Area.Stream.Start + run.Area.Stream.Size);

    public static long StreamStart(RecordCursor run) => run.Origin + run.Area.Stream.Start;

    public static bool IsUtf8(long address, long length) => Utf8.IsValid(Span(address, length));

    public static bool TryUtf8(TextEncoding encoding, long address, long length, ByteBuffer output) =>
        encoding.TryAppendUtf8(Span(address, length), output);

    public static void Append(ByteBuffer output, long address, long length) => output.Write(Span(address, length));

    public static void AppendByte(ByteBuffer output, long value) => output.WriteByte((byte)value);

    public static void AppendDigits(ByteBuffer output, Int128 number)
    {
        number.TryFormat(output.GetSpan(48), out var written);
        output.Advance(written);
    }

    public static void AppendReversed(ByteBuffer output, long address, long length) =>
        Utf8Text.Reverse(Span(address, length), output.Append((int)length));

    public static void AppendSubstring(ByteBuffer output, long address, long length, long from, long to) =>
        output.Write(Span(address, length)[Utf8Text.Substring(Span(address, length), from, to)]);

    public static long TextLength(long address, long length) => Utf8Text.Length(Span(address, length));

    public static bool TryParse(long address, long length, long radix, out Int128 number) =>
        Utf8Text.TryParse(Span(address, length), radix, out number);

    public static Int128 Signed(long low) => low;

    public static Int128 Unsigned(ulong low) => low;

    public static Int128 Wide(ulong high, ulong low) => new(high, low);

    public static long Low(Int128 number) => (long)number;

    /// <summary>A size, a count or an index, brought into a range where sums of addresses cannot overflow.</summary>
    public static long Clamp(Int128 number) => (long)Int128.Clamp(number, -(1L << 60), 1L << 60);

    public static double ToReal(Int128 number) => (double)number;

    public static bool IsNamed(EnumType type, Int128 number) => type.Labels.ContainsKey(number);

    public static bool TryInteger(BinaryOperator op, Int128 left, Int128 right, out Int128 result) =>
        Arithmetic.TryApply(op, left, right, out result);

    public static bool TryReal(BinaryOperator op, double left, double right, out double result) =>
        Arithmetic.TryApply(op, left, right, out result);
}

using Ingest.Parsers.Buffers;
using Ingest.Parsers.Checksums;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Compiling.Runtimes;

/// <summary>What compiled code asks of its <see cref="RecordCursor"/>.</summary>
internal static class CursorRuntime
{
    /// <summary>The address at which the stream of the records starts.</summary>
    public static long StreamStart(RecordCursor cursor) => cursor.Origin + cursor.Area.Stream.Start;

    public static long StreamEnd(RecordCursor cursor)
    {
        if (cursor.BytesAfter == BytesAfter.None)
        {
            return cursor.Origin + cursor.VisibleEnd;
        }

        return cursor.Origin + cursor.Area.Stream.Start + cursor.Area.Stream.Size;
    }

    public static ulong LongChecksum(RecordCursor cursor, Checksum algorithm, long from, long to)
    {
        var indexed = cursor.LookUp(algorithm, from - cursor.Origin, to - cursor.Origin);
        return indexed ?? algorithm.Compute(ByteRuntime.Span(from, to - from));
    }

    /// <summary>The emptied scratch buffer of one place in the code.</summary>
    public static ByteBuffer Scratch(RecordCursor cursor, int index)
    {
        if (index >= cursor.Scratch.Length)
        {
            AddScratch(cursor, index + 1);
        }

        cursor.Scratch[index].Clear();
        return cursor.Scratch[index];
    }

    /// <returns>The address of the copy.</returns>
    public static long CopyWithZeros(RecordCursor cursor, int index, ReadOnlySpan<byte> bytes)
    {
        if (index >= cursor.PaddedCopies.Length)
        {
            Array.Resize(ref cursor.PaddedCopies, index + 1);
        }

        var copy = cursor.PaddedCopies[index] ??= new ZeroPaddedCopy();
        return copy.Fill(bytes);
    }

    private static void AddScratch(RecordCursor cursor, int count)
    {
        var oldCount = cursor.Scratch.Length;
        Array.Resize(ref cursor.Scratch, count);
        for (var index = oldCount; index < count; index++)
        {
            cursor.Scratch[index] = new ByteBuffer();
        }
    }
}

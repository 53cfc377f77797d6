using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using Ingest.Checking;
using Ingest.TestSupport.Workloads;

namespace Ingest.Benchmarks.Baselines;

/// <summary>
/// A decoder written by hand for one layout, from a file's bytes to binary COPY rows over spans. It makes the checks
/// that the layout states and that PostgreSQL needs, but gives up at the first that fails.
/// </summary>
internal abstract class Transcoder(int headerBytes, params string[] tables)
{
    /// <summary>No record of the workloads grows by more than this on its way to a row.</summary>
    private const int MaxGrowth = 4;
    private const long UnixEpochMicroseconds = -946_684_800_000_000;

    private readonly byte[] _input = new byte[FileChecker.BatchBytes];

    /// <summary>Sees rows of one table, which are gone once it returns.</summary>
    public delegate void RowsObserver(string table, ReadOnlySpan<byte> rows);

    protected byte[][] Rows { get; } = [.. tables.Select(_ => new byte[MaxGrowth * FileChecker.BatchBytes])];

    protected int[] RowBytes { get; } = new int[tables.Length];

    public static Transcoder For(Workload workload) =>
        workload == Workload.Fixed ? new FixedTranscoder() : new TaggedTranscoder();

    /// <returns>The number of records.</returns>
    public long Decode(string path, RowsObserver? onRows = null)
    {
        using var file = File.OpenHandle(path);
        var offset = (long)headerBytes;
        var recordCount = 0L;
        while (RandomAccess.Read(file, _input, offset) is > 0 and var byteCount)
        {
            var (usedBytes, records) = Transcode(_input.AsSpan(0, byteCount), offset);
            Require(records > 0);
            offset = offset + usedBytes;
            recordCount = recordCount + records;
            for (var table = 0; table < tables.Length; table++)
            {
                onRows?.Invoke(tables[table], Rows[table].AsSpan(0, RowBytes[table]));
            }
        }

        return recordCount;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static void Require(bool holds)
    {
        if (!holds)
        {
            Fail();
        }

        static void Fail() => throw new InvalidDataException("Bad record.");
    }

    /// <summary>Writes the field count and the two keys, in 26 bytes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static void StartRow(Span<byte> row, short fieldCount, long offset)
    {
        BinaryPrimitives.WriteInt16BigEndian(row, fieldCount);
        Put64(row[2..], FileChecker.SourceId);
        Put64(row[14..], offset);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static void PutTimestamp(Span<byte> cell, long unixTime, long microsecondsPerUnit)
    {
        Require(
            unixTime >= -210_866_803_200_000_000 / microsecondsPerUnit
                && unixTime < 9_223_371_331_200_000_000 / microsecondsPerUnit
        );
        Put64(cell, (unixTime * microsecondsPerUnit) + UnixEpochMicroseconds);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static void Put16(Span<byte> cell, int value)
    {
        BinaryPrimitives.WriteInt32BigEndian(cell, 2);
        BinaryPrimitives.WriteInt16BigEndian(cell[4..], (short)value);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static void Put32(Span<byte> cell, int value) =>
        BinaryPrimitives.WriteInt64BigEndian(cell, (4L << 32) | (uint)value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static void Put64(Span<byte> cell, long value)
    {
        BinaryPrimitives.WriteInt32BigEndian(cell, 8);
        BinaryPrimitives.WriteInt64BigEndian(cell[4..], value);
    }

    /// <summary>
    /// Fills <see cref="Rows"/> and <see cref="RowBytes"/> from the whole records at the start of the bytes.
    /// </summary>
    protected abstract (int UsedBytes, int RecordCount) Transcode(ReadOnlySpan<byte> bytes, long offset);
}

using Ingest.Parsers.Values;

namespace Ingest.Parsers.Rows;

/// <summary>Rows of one table in PostgreSQL's binary COPY form, without the signature and the trailer.</summary>
internal sealed class TableRows
{
    internal readonly ByteBuffer Buffer = new();

    internal int Count;
}

/// <summary>What decoders made of some input. Decoding appends, so one batch can gather several files or messages. Reuse it.</summary>
internal sealed class RowBatch(int tableCount)
{
    /// <summary>By <see cref="Tables.Table.Index"/>.</summary>
    public TableRows[] Tables { get; } = [.. Enumerable.Range(0, tableCount).Select(_ => new TableRows())];

    /// <summary>Buffers stay for reuse, unless a rare large record has left them far above this size.</summary>
    public int UsualBytes { get; init; } = 4 << 20;

    public List<Reject> Rejects { get; } = [];

    public long ByteCount => Tables.Sum(table => (long)table.Buffer.Length);

    public void Clear()
    {
        foreach (var table in Tables)
        {
            table.Buffer.Reset(3 * Math.Max(UsualBytes, 1 << 20));
            table.Count = 0;
        }

        Rejects.Clear();
    }
}

/// <summary>What became of one framed batch or message. The byte counts add up to its record area.</summary>
internal readonly record struct DecodeCounts(long Records, long LoadedBytes, long RejectedBytes, long SkippedBytes)
{
    public static DecodeCounts operator +(DecodeCounts left, DecodeCounts right) => new(
        left.Records + right.Records,
        left.LoadedBytes + right.LoadedBytes,
        left.RejectedBytes + right.RejectedBytes,
        left.SkippedBytes + right.SkippedBytes);
}

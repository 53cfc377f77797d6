using Ingest.Parsers.Framing;
using Ingest.Parsers.Rows;

namespace Ingest.Parsers.Decoding;

/// <summary>Turns framed bytes into rows and rejects. Each thread needs its own.</summary>
internal sealed class BatchDecoder(LoadPlan plan)
{
    /// <summary>Records to reject for the given reason instead of writing them; set to decode again what PostgreSQL refused.</summary>
    public IReadOnlyDictionary<RecordKey, string>? Refusals { get; set; }

    public LoadPlan Plan { get; } = plan;

    /// <summary>Appends a batch of a file. The batch is left as it is, and can be decoded again.</summary>
    public DecodeCounts Decode(FramedBatch batch, long sourceId, RowBatch rows) => throw new NotImplementedException();

    /// <summary>Appends a message: its header row, its records and its rejects. <paramref name="cells"/> fill <see cref="PlanOptions.MessageColumns"/>.</summary>
    public DecodeCounts DecodeMessage(ReadOnlySpan<byte> message, long sourceId, long offset, ReadOnlySpan<byte> cells, RowBatch rows) => throw new NotImplementedException();

    /// <summary>
    /// Appends stored bytes (a reject, or <c>_raw</c>) as the records that start at <paramref name="start"/>. What still
    /// does not decode is rejected again. <paramref name="header"/> is the input up to its records; no header row is written.
    /// </summary>
    public DecodeCounts DecodeStored(ReadOnlyMemory<byte> header, ReadOnlyMemory<byte> stored, RecordKey start, ReadOnlySpan<byte> cells, RowBatch rows) => throw new NotImplementedException();
}

using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Records;
using Ingest.Sinks.Rows;
using Ingest.Sources.Files.Reading;

namespace Ingest.Sources.Files.Loading;

/// <summary>A file's header in its unit.</summary>
/// <param name="Slices">Where its rows lie in the unit's <see cref="FileUnit.HeaderRows"/>.</param>
/// <param name="ReplacesEarlier">The source has a header row, which must go in the same transaction.</param>
internal sealed record PartHeader(FileHeader Stored, List<RowSlice> Slices, bool ReplacesEarlier)
{
    public long HeldBytes => (Stored.Bytes?.Length ?? 0) + Slices.Sum(slice => (long)slice.ByteCount);

    /// <summary>Why the server will not store the row. It is then a reject, and the records load without it.</summary>
    public string? Refusal { get; set; }

    /// <summary>Adds its rows, or its reject, to what a transaction stores.</summary>
    public DecodeCounts AddTo(RowBatch rows, RowBatch? headerRows, long sourceId, Limits limits)
    {
        if (Refusal is not null)
        {
            var bytes = Stored.Bytes ?? [];
            var kept = bytes[..Math.Min(bytes.Length, limits.MaxRejectBytes)];
            var key = new RecordKey(sourceId, Offset: 0);
            rows.Rejects.Add(new Reject(key, Stored.Length, RejectKind.Refused, Refusal, kept));
            return DecodeCounts.OfRejected(Stored.Length);
        }

        foreach (var slice in Slices)
        {
            rows.Append(headerRows!, slice);
        }

        return default;
    }
}

using Ingest.Parsers.Decoding;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Records;
using Ingest.Sinks.Rows;
using Ingest.Sources.Files.Reading;

namespace Ingest.Sources.Files.Loading;

/// <summary>A file's header on its way to the unit's decoder, which writes its row as it does all others.</summary>
/// <param name="Fields">Null if the reader could not read them.</param>
/// <param name="ReplacesEarlier">The source has a header row, which must go in the same transaction.</param>
internal sealed record PartHeader(FileHeader Stored, RecordArea? Fields, bool ReplacesEarlier)
{
    public long HeldBytes => (Stored.Bytes?.Length ?? 0) + (Fields?.HeldBytes ?? 0);

    /// <summary>Why the server will not store the row. It is then a reject, and the records load without it.</summary>
    public string? Refusal { get; set; }

    public DecodeCounts Decode(BatchDecoder decoder, long sourceId, RowBatch rows)
    {
        if (Refusal is not null)
        {
            var bytes = Stored.Bytes ?? [];
            var kept = bytes[..Math.Min(bytes.Length, decoder.Plan.Options.Limits.MaxRejectBytes)];
            var key = new RecordKey(sourceId, Offset: 0);
            rows.Rejects.Add(new Reject(key, Stored.Length, RejectKind.Refused, Refusal, kept));
            return new DecodeCounts { RejectedBytes = Stored.Length };
        }

        if (Fields is not null)
        {
            decoder.WriteHeader(Fields, new RecordOrigin(sourceId), rows);
        }

        return default;
    }
}

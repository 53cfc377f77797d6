using Ingest.Parsers.Decoding;
using Ingest.Parsers.Records;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sinks.Rows;
using Ingest.Sources.Files.Requests;

namespace Ingest.Sources.Files.Reading;

/// <summary>What decoding the part of a file that is not stored yet would give. Nothing is stored for it.</summary>
/// <param name="StoredLength">Where that part starts.</param>
internal sealed record RejectTrial(long StoredLength, DecodeCounts Counts, string? FirstReason)
{
    private const int BatchBytes = 64 << 10;

    public static RejectTrial Run(TablePlan plan, OpenFile file, KnownSource? known, CancellationToken cancellation)
    {
        var reader = file.OpenReaderAfter(known);
        var decoder = new BatchDecoder(plan.Read);
        var rows = plan.CreateRows();
        var total = default(DecodeCounts);
        string? firstReason = null;
        foreach (var batch in reader.ReadBatches(BatchBytes, cancellation))
        {
            foreach (var counts in decoder.DecodeInPortions(batch, sourceId: 0, rows))
            {
                total += counts;
                firstReason ??= rows.Rejects.FirstOrDefault()?.Reason;
                rows.Clear();
                cancellation.ThrowIfCancellationRequested();
            }
        }

        return new RejectTrial(known?.Length ?? 0, total, firstReason);
    }

    /// <summary>What is stored as rejected, without the damaged tail, which each further load reads again.</summary>
    public static long RejectedBytesBeforeTail(KnownSource known) =>
        known.RejectedBytes - (known.Ending.TailLength - known.Ending.TailSkippedBytes);

    /// <summary>Why the file fails, counted with what is stored of it; null if it is within the limit.</summary>
    public string? FindFailure(KnownSource? known, double limit)
    {
        if (Counts.RejectedBytes == 0)
        {
            return null;
        }

        var total = Counts;
        if (known is not null)
        {
            var rejectedBytes = Math.Max(0, RejectedBytesBeforeTail(known));
            total += new DecodeCounts(Records: 0, known.LoadedBytes, rejectedBytes, SkippedBytes: 0);
        }

        return RejectShare.FindFailure(total, limit) is { } failure ? $"{failure}: {FirstReason}" : null;
    }
}

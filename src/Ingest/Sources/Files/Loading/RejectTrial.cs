using Ingest.Parsers.Decoding;
using Ingest.Parsers.Records;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sinks.Rows;

namespace Ingest.Sources.Files.Loading;

/// <summary>What decoding the part of a file that is not stored yet would give. Nothing is stored for it.</summary>
/// <param name="StoredLength">Where that part starts.</param>
internal sealed record RejectTrial(long StoredLength, DecodeCounts Counts, string? FirstReason)
{
    private const int BatchBytes = 64 << 10;

    public static RejectTrial Run(TablePlan plan, OpenFile file, KnownSource? known, CancellationToken cancellation)
    {
        var reader = file.FramePast(known, plan, observer: null);
        var trial = new RejectTrial(known?.Length ?? 0, default, null);
        var decoder = new BatchDecoder(plan.Read);
        var rows = plan.CreateRows();
        foreach (var batch in reader.ReadBatches(BatchBytes, cancellation))
        {
            foreach (var counts in decoder.DecodeInPortions(batch, sourceId: 0, rows))
            {
                var reason = trial.FirstReason ?? rows.Rejects.FirstOrDefault()?.Reason;
                trial = trial with { Counts = trial.Counts + counts, FirstReason = reason };
                rows.Clear();
                cancellation.ThrowIfCancellationRequested();
            }
        }

        return trial;
    }

    /// <summary>Why the file fails, counted with what is stored of it; null if it is within the limit.</summary>
    public string? FindFailure(KnownSource? known, double limit)
    {
        // The damaged end that is stored has been tried again.
        var tailBytes = known is null ? 0 : known.Ending.TailLength - known.Ending.TailSkippedBytes;
        var stored = new DecodeCounts(
            0,
            known?.LoadedBytes ?? 0,
            Math.Max(0, (known?.RejectedBytes ?? 0) - tailBytes),
            0
        );
        var failure = Counts.RejectedBytes > 0 ? RejectShare.FindFailure(stored + Counts, limit) : null;
        return failure is null ? null : $"{failure}: {FirstReason}";
    }
}

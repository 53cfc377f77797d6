using Ingest.Output;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sources.Files.Identity;

namespace Ingest.Sources.Files;

/// <summary>What a user should hear of how a file stands to what was loaded before.</summary>
internal readonly record struct FilePast
{
    private const string Overwritten =
        "other content was loaded from this path before, so it loads whole as a new source. That is right for a "
        + "rotated log. If it is a ring buffer or was edited, the records that both versions hold are now stored "
        + "twice: remove the earlier source with 'ingest forget', or give the table a unique index on the records' "
        + "own key, which keeps repeats out.";

    /// <summary>How this load goes on from an earlier one.</summary>
    public string? News { get; private init; }

    public string? Warning { get; private init; }

    /// <summary>If another layout made the rows that are stored of it: the bytes which that layout rejected.</summary>
    public long? OtherLayoutRejectedBytes { get; private init; }

    /// <summary>Its source was finished before this look.</summary>
    public bool WasFinished { get; private init; }

    /// <summary>It had failed before, just as it is now.</summary>
    public bool HadFailed { get; private init; }

    public static FilePast Of(Decision decision, string layoutFingerprint)
    {
        var (file, evidence) = (decision.Comparison.File, decision.Evidence);
        var formerContent = evidence.ByPlace.FirstOrDefault(source => source.Id == evidence.Path?.ContentId);
        return decision.Verdict switch
        {
            Verdict.New { Replaces: not null } => new FilePast
            {
                News = "an earlier version of the layout stored no record of it, so it is loaded anew",
            },
            Verdict.New when formerContent?.RecordCount > 0 => new FilePast { Warning = Overwritten },
            Verdict.Continues(var source) => Of(source, layoutFingerprint) with { News = DescribeResumption(source) },
            Verdict.Repeats(var source, _) => Of(source, layoutFingerprint),
            Verdict.Fails => new FilePast
            {
                HadFailed = evidence.Path is { State: SourceState.Failed } path && path.Seen.Stamp == file.Seen?.Stamp,
            },
            _ => default,
        };
    }

    /// <param name="files">A path, or their number in words.</param>
    public static string AdviseOnOtherLayout(string files, long fileCount, long rejectedBytes)
    {
        var (was, it) = fileCount == 1 ? ("was", "it") : ("were", "them");
        var replay =
            rejectedBytes == 0
                ? ""
                : $" 'ingest replay' decodes the {Quantity.Count(rejectedBytes, "rejected byte")} again with this one.";
        return $"{files} {was} loaded with another version of the layout, and the rows stay as they are.{replay} "
            + $"To replace the rows, run 'ingest forget' on {it} and load {it} again.";
    }

    private static FilePast Of(KnownSource source, string layoutFingerprint) =>
        new()
        {
            WasFinished = source.IsFinished,
            OtherLayoutRejectedBytes =
                source.Length > 0 && source.LayoutFingerprint != layoutFingerprint ? source.RejectedBytes : null,
        };

    private static string? DescribeResumption(KnownSource source) =>
        source switch
        {
            { RecordCount: 0 } => null,
            _ => $"resumed after the {Quantity.Count(source.RecordCount, "record")} that an earlier load had stored",
        };
}

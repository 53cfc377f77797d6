using Ingest.Output;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sources.Files.Identity;
using Ingest.Sources.Files.Requests;

namespace Ingest.Sources.Files.Loading;

/// <summary>Puts decisions and failures into words for the user.</summary>
internal static class FileReports
{
    private const string OverwrittenWarning =
        "other content was loaded from this path before, so it loads whole as a new source. That is right for a "
        + "rotated log. If it is a ring buffer or was edited, the records that both versions hold are now stored "
        + "twice: remove the earlier source with 'ingest forget', or give the table a unique index on the records' "
        + "own key, which keeps repeats out.";

    public static FileReport OfFailure(FileRequest request, Exception failure) =>
        failure switch
        {
            FileNotFoundException or DirectoryNotFoundException => new(
                request,
                FileResult.Vanished,
                "it is not there any more"
            ),
            UnauthorizedAccessException => new(request, FileResult.Unreadable, "permission denied"),
            _ => new(request, FileResult.Unreadable, failure.Message),
        };

    /// <summary>The report of a file of which nothing is to load now. Null for any other decision.</summary>
    public static FileReport? OfSkipped(Decision decision, string layoutFingerprint)
    {
        var file = decision.File;
        switch (decision.Identification)
        {
            case Identification.Repeats repeat:
                var detail = DescribeRepeat(repeat, decision.Matches.IsHomeOf(repeat.Source, file.Name));
                return file.Report(FileResult.Duplicate, detail) with
                {
                    History = HistoryOf(decision, layoutFingerprint),
                };
            case Identification.Waits(_, var reason):
                return file.Report(FileResult.Waiting, reason);
            case Identification.Fails(var reason):
                var history = HistoryOf(decision, layoutFingerprint);
                return file.Report(FileResult.Failed, reason) with { InputProblem = null, History = history };
            case Identification.Busy:
                return file.Report(FileResult.Busy, "another worker is loading it");
            default:
                return null;
        }
    }

    public static FileHistory HistoryOf(Decision decision, string layoutFingerprint)
    {
        var path = decision.Matches.Path;
        switch (decision.Identification)
        {
            case Identification.New({ } source) when decision.Matches.UnderBlankHeader.Contains(source):
                const string FilledIn = "its header now has values that its rows lacked, so those rows are replaced";
                return new FileHistory { Warning = FilledIn };
            case Identification.New { Replaces: not null }:
                const string Reloaded = "an earlier version of the layout stored no record of it, so it is loaded anew";
                return new FileHistory { Continuation = Reloaded };
            case Identification.New:
                var former = decision.Matches.ByPlace.FirstOrDefault(source => source.Id == path?.ContentId);
                return new FileHistory { Warning = former?.RecordCount > 0 ? OverwrittenWarning : null };
            case Identification.Continues(var source):
                return HistoryOf(source, layoutFingerprint) with { Continuation = DescribeResumption(source) };
            case Identification.Repeats(var source, _):
                return HistoryOf(source, layoutFingerprint);
            case Identification.Fails when path is { State: SourceState.Failed }:
                return new FileHistory { HadFailed = path.Seen.Stamp == decision.File.Seen?.Stamp };
            default:
                return default;
        }
    }

    private static FileHistory HistoryOf(KnownSource source, string layoutFingerprint)
    {
        var hasOtherLayout = source.Length > 0 && source.LayoutFingerprint != layoutFingerprint;
        return new FileHistory
        {
            WasFinished = source.IsFinished,
            OtherLayoutRejectedBytes = hasOtherLayout ? source.RejectedBytes : null,
        };
    }

    private static string? DescribeResumption(KnownSource source)
    {
        var records = Quantity.Count(source.RecordCount, "record");
        return source.RecordCount == 0 ? null : $"resumed after the {records} that an earlier load had stored";
    }

    private static string DescribeRepeat(Identification.Repeats repeat, bool isItsOwnSource)
    {
        if (isItsOwnSource)
        {
            return repeat.IsShorter ? "a shorter version of what is already loaded" : FileReport.AlreadyLoaded;
        }

        return repeat.IsShorter ? $"a shorter version of {repeat.Source.Name}" : $"a duplicate of {repeat.Source.Name}";
    }
}

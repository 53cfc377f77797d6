using Ingest.Formats.Inputs;
using Ingest.Sources.Files.Requests;
using Ingest.Sources.Files.Scheduling;
using Ingest.Telemetry;
using Microsoft.Extensions.Logging;

namespace Ingest.Sources.Files.Watching;

/// <summary>
/// Tells the log and the metrics what became of files. A file is looked at many times, and each thing is told once.
/// </summary>
internal sealed class FileTelemetry(PipelineTelemetry telemetry, ILogger log, TimeProvider time)
{
    public GrowthLog Growth { get; } = new(log, time);

    public void ShowProgress(long sourceId, Input input) =>
        telemetry.Progress[sourceId] = new SourceProgress(input.StoredPosition, input.StoredLength ?? 0);

    public void EndProgress(FileReport report) => telemetry.Progress.TryRemove(report.SourceId ?? 0, out _);

    public void Tell(FileReport report, PendingFile file)
    {
        var history = report.History;
        if (history.Continuation is { } continuation && file.CountedAs is null)
        {
            file.LogOnce(nameof(FileHistory.Continuation), () => log.FileContinued(report.Path, continuation));
        }

        Growth.Add(report);
        Count(report, file);
        LogIfNotLoaded(report, file);
        if (history.OtherLayoutRejectedBytes is { } rejectedBytes && !file.HasMetOtherLayout)
        {
            file.HasMetOtherLayout = true;
            log.LayoutChanged(FileHistory.AdviseOnOtherLayout(report.Path, fileCount: 1, rejectedBytes));
        }
    }

    private static FileOutcome? OutcomeOf(FileReport report) =>
        report.Result switch
        {
            FileResult.Loaded when report.Counts != default || !report.History.WasFinished => FileOutcome.Loaded,
            FileResult.Duplicate when report.Detail != FileReport.AlreadyLoaded => FileOutcome.Duplicate,
            FileResult.Failed => FileOutcome.Failed,
            _ => null,
        };

    private void Count(FileReport report, PendingFile file)
    {
        if (OutcomeOf(report) is not { } outcome || outcome == file.CountedAs)
        {
            return;
        }

        file.CountedAs = outcome;
        telemetry.FileFinished(outcome);
        if (outcome == FileOutcome.Failed && !report.History.HadFailed)
        {
            telemetry.Failures.AddFailedFile();
        }
    }

    private void LogIfNotLoaded(FileReport report, PendingFile file)
    {
        // A copy under way is waiting again after each piece, which is not worth a line until it stalls.
        Action<string, string>? write = report.Result switch
        {
            FileResult.Duplicate when OutcomeOf(report) is not null => log.FileSkipped,
            FileResult.Empty => log.FileSkipped,
            FileResult.Waiting when report.Request.IsComplete => log.FileWaiting,
            FileResult.Failed => log.FileFailed,
            FileResult.Unreadable => NoteUnreadable,
            _ => null,
        };
        if (write is not null)
        {
            file.LogOnce(report.Detail, () => write(report.Path, report.Detail!));
        }
    }

    private void NoteUnreadable(string path, string reason)
    {
        log.FileUnreadable(path, reason);
        telemetry.Failures.AddFailedFile();
    }
}

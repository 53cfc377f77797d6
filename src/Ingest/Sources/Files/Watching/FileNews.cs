using Ingest.Sources.Files.Loading;
using Ingest.Telemetry;
using Microsoft.Extensions.Logging;

namespace Ingest.Sources.Files.Watching;

/// <summary>
/// Tells the log and the metrics what became of files. A file is looked at many times, and each thing is told once.
/// </summary>
internal sealed class FileNews(PipelineTelemetry telemetry, ILogger log)
{
    public ILogger Log => log;

    public GrowthLog Growth { get; } = new(log, TimeProvider.System);

    public void Progress(long sourceId, OpenFile file) =>
        telemetry.Progress[sourceId] = new SourceProgress(file.Input.StoredPosition, file.Input.StoredLength ?? 0);

    public void EndProgress(FileReport report) => telemetry.Progress.TryRemove(report.SourceId ?? 0, out _);

    public void Tell(FileReport report, PendingFile file)
    {
        if (report.Past.News is { } news && file.CountedAs is null && file.IsNewComplaint(nameof(FilePast.News)))
        {
            log.FileContinued(report.Path, news);
        }

        Growth.Add(report);
        var outcome = report.Result switch
        {
            FileResult.Loaded when report.Counts != default || !report.Past.WasFinished => FileOutcome.Loaded,
            FileResult.Duplicate when report.Detail != FileReport.AlreadyLoaded => FileOutcome.Duplicate,
            FileResult.Failed => FileOutcome.Failed,
            _ => (FileOutcome?)null,
        };
        if (outcome is not null && outcome != file.CountedAs)
        {
            file.CountedAs = outcome;
            telemetry.FileFinished(outcome.Value);
            if (outcome == FileOutcome.Failed && !report.Past.HadFailed)
            {
                telemetry.Failures.AddFailedFile();
            }
        }

        // A copy under way is waiting again after each piece, which is not worth a line until it stalls.
        Action<ILogger, string, string>? complain = report.Result switch
        {
            FileResult.Duplicate when outcome is not null => FolderLog.FileSkipped,
            FileResult.Empty => FolderLog.FileSkipped,
            FileResult.Waiting when report.Request.IsComplete => FolderLog.FileWaiting,
            FileResult.Failed => FolderLog.FileFailed,
            FileResult.Unreadable => FolderLog.FileUnreadable,
            _ => null,
        };
        if (complain is not null && file.IsNewComplaint(report.Detail))
        {
            complain(log, report.Path, report.Detail!);
            if (report.Result == FileResult.Unreadable)
            {
                telemetry.Failures.AddFailedFile();
            }
        }

        if (report.Past.OtherLayoutRejectedBytes is { } rejectedBytes && !file.HasMetOtherLayout)
        {
            file.HasMetOtherLayout = true;
            log.LayoutChanged(FilePast.AdviseOnOtherLayout(report.Path, fileCount: 1, rejectedBytes));
        }
    }
}

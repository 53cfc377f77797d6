using Ingest.Output;
using Microsoft.Extensions.Logging;

namespace Ingest.Telemetry;

/// <summary>Counts the failures since a record was last loaded. Too many in a row begin a silence.</summary>
internal sealed partial class FailureStreak(Silences silences, ILogger log)
{
    /// <summary>Fewer may be a few bad records on a quiet source.</summary>
    public const int RejectLimit = 10;

    /// <summary>Fewer may be stray files.</summary>
    public const int FileLimit = 3;

    private const string Subject = "input";

    private readonly Lock _gate = new();
    private long _rejectCount;
    private long _fileCount;

    public void AddRejects(long count)
    {
        lock (_gate)
        {
            _rejectCount += count;
            if (_rejectCount >= RejectLimit)
            {
                Begin($"{Quantity.Count(_rejectCount, "reject")} in a row. 'ingest rejects' says why.");
            }
        }
    }

    public void AddFailedFile()
    {
        lock (_gate)
        {
            _fileCount++;
            if (_fileCount >= FileLimit)
            {
                Begin($"{Quantity.Count(_fileCount, "file")} in a row failed. 'ingest status' says why.");
            }
        }
    }

    /// <summary>Something was loaded.</summary>
    public void End()
    {
        lock (_gate)
        {
            _rejectCount = 0;
            _fileCount = 0;
            if (silences.End(Subject))
            {
                LogLoadingAgain(log);
            }
        }
    }

    [LoggerMessage(EventId = 140, EventName = "EverythingFails", Level = LogLevel.Warning, Message = "{Problem}")]
    private static partial void LogFailing(ILogger log, string problem);

    [LoggerMessage(
        EventId = 141,
        EventName = "LoadingAgain",
        Level = LogLevel.Information,
        Message = "Records are being loaded again."
    )]
    private static partial void LogLoadingAgain(ILogger log);

    private void Begin(string failures)
    {
        var problem = $"Input arrives, and none of it loads: {failures}";
        if (silences.Begin(Subject, SilenceReason.Failing, problem))
        {
            LogFailing(log, problem);
        }
    }
}

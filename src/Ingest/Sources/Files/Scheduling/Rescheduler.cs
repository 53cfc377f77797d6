using Ingest.Sources.Files.Requests;

namespace Ingest.Sources.Files.Scheduling;

/// <summary>Decides when a file is looked at next, and gives it back to the schedule.</summary>
internal sealed class Rescheduler(FileSchedule schedule, TimeSpan quietTime)
{
    private const int MaxDoublings = 16;

    /// <summary>Recognising an archive means unpacking it from its start, which must not take all the time.</summary>
    private const int RestPerComparingTime = 4;

    /// <summary>Lets a file that is written without a pause gather records between two looks.</summary>
    private static readonly TimeSpan LeastRest = TimeSpan.FromMilliseconds(50);

    private static readonly TimeSpan FirstRetry = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestReadRetry = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan LongestRetry = TimeSpan.FromMinutes(10);

    public void AwaitQuiet(PendingFile file, TimeSpan rest = default) =>
        schedule.Postpone(file, file.UnchangedSince + quietTime, rest);

    public void AwaitWriter(PendingFile file) => schedule.Postpone(file, schedule.Now + quietTime, LeastRest);

    public void AfterReading(PendingFile file, FileReport report)
    {
        var rest = LeastRest + (RestPerComparingTime * report.ComparingTime);
        switch (report)
        {
            case { Result: FileResult.Vanished }:
                schedule.Forget(file);
                break;
            case { Result: FileResult.Interrupted }:
                schedule.Postpone(file, schedule.Now, LeastRest);
                break;
            case { Result: FileResult.Busy }:
                schedule.Postpone(file, schedule.Now + FirstRetry, rest);
                break;
            case { Result: FileResult.Unreadable }:
                Retry(file, FirstRetry, LongestReadRetry);
                break;
            case { Request.IsComplete: false }:
                AwaitQuiet(file, rest);
                break;
            case { IsSettled: false }:
                schedule.Postpone(file, schedule.Now + quietTime, rest);
                break;
            case { Result: FileResult.Empty }:
                schedule.Finish(file);
                break;
            case { Result: FileResult.Waiting }:
                Retry(file, FirstRetry, LongestRetry);
                break;
            default:
                // The ledger should now say that it is finished. If it goes on saying otherwise, this backs off.
                Retry(file, LeastRest, LongestRetry);
                break;
        }
    }

    public void AfterRetiring(PendingFile file, RetirementResult result)
    {
        switch (result)
        {
            case RetirementResult.Gone:
                schedule.Forget(file);
                break;
            case RetirementResult.Kept:
                schedule.Finish(file);
                break;
            default:
                Retry(file, FirstRetry, longest: quietTime + FirstRetry);
                break;
        }
    }

    private void Retry(PendingFile file, TimeSpan first, TimeSpan longest)
    {
        var delay = first * (1 << Math.Min(file.Retries, MaxDoublings));
        file.Retries++;
        schedule.Postpone(file, schedule.Now + (delay < longest ? delay : longest));
    }
}

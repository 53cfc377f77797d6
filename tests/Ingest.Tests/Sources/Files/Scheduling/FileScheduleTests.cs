using Ingest.Pipeline;
using Ingest.Sources.Files.Scheduling;
using Microsoft.Extensions.Time.Testing;

namespace Ingest.Tests.Sources.Files.Scheduling;

public sealed class FileScheduleTests
{
    private readonly FakeTimeProvider _time = new();

    [Fact]
    public async Task Wait_for_a_postponed_file_ends_by_the_given_clock()
    {
        var schedule = new FileSchedule(_time);
        schedule.Notice("/logs/a", version: null);
        var file = Assert.Single(schedule.Take(maxCount: 1, TimeSpan.Zero)).File;
        schedule.Postpone(file, dueAt: TimeSpan.FromHours(1));
        Assert.Empty(schedule.Take(maxCount: 1, TimeSpan.Zero));

        List<DueFile> due = [];
        var waiting = Blocking.OnThread("watcher", () => due = schedule.Take(maxCount: 1, TimeSpan.FromDays(1)));
        await Eventually.HoldsAsync(AdvanceAsync, "the wait to end");

        Assert.Same(file, Assert.Single(due).File);

        // The thread may begin its wait at any moment, so the clock moves until that wait is over.
        Task<bool> AdvanceAsync()
        {
            _time.Advance(TimeSpan.FromHours(2));
            return Task.FromResult(waiting.IsCompleted);
        }
    }
}

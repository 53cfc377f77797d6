namespace Ingest.Pipeline;

/// <summary>
/// Timed waits for a thread from <see cref="Blocking.OnThread"/>. They look at the clock in steps and set no timer,
/// because a timer can fire a few milliseconds early, and fires late while all the threads of the pool are blocked.
/// </summary>
internal static class BlockingWaits
{
    private const int LongestStepMilliseconds = 50;

    /// <summary>Blocks for at least that long. When it is cancelled, it returns early and does not throw.</summary>
    public static void Sleep(this TimeProvider time, TimeSpan duration, CancellationToken cancellation)
    {
        var startedAt = time.GetTimestamp();
        var left = duration;
        while (left > TimeSpan.Zero && !cancellation.IsCancellationRequested)
        {
            cancellation.WaitHandle.WaitOne(StepMilliseconds(left));
            left = duration - time.GetElapsedTime(startedAt);
        }
    }

    /// <summary>Blocks until the task ends, for at most that long. The task's failure is not thrown.</summary>
    /// <returns>Whether the task has ended.</returns>
    /// <exception cref="OperationCanceledException">The wait was cancelled.</exception>
    public static bool WaitFor(this TimeProvider time, Task task, TimeSpan timeout, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        var startedAt = time.GetTimestamp();
        var left = timeout;
        while (left > TimeSpan.Zero && !task.IsCompleted)
        {
            Task.WaitAny([task], StepMilliseconds(left), cancellation);
            left = timeout - time.GetElapsedTime(startedAt);
        }

        return task.IsCompleted;
    }

    private static int StepMilliseconds(TimeSpan left) =>
        (int)Math.Min(Math.Ceiling(left.TotalMilliseconds), LongestStepMilliseconds);
}

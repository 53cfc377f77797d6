namespace Ingest.Sinks.Embedded;

/// <summary>How to wait for a lock or for the server, which give no signal that a process can await.</summary>
internal static class Polling
{
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(5);

    public static Task PauseAsync(TimeProvider time, CancellationToken cancellation) =>
        Task.Delay(Interval, time, cancellation);
}

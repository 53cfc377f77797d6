using System.Diagnostics;

namespace Ingest.TestSupport;

internal static class Eventually
{
    /// <summary>Far above what any wait needs, so that only a real fault reaches it on a loaded machine.</summary>
    public static readonly TimeSpan Deadline = TimeSpan.FromMinutes(2);

    public static Task HoldsAsync(Func<Task<bool>> condition, string what) => HoldsAsync(condition, () => what);

    public static async Task HoldsAsync(Func<Task<bool>> condition, Func<string> describe)
    {
        var clock = Stopwatch.StartNew();
        for (var pauseMilliseconds = 5; !await condition(); pauseMilliseconds = Math.Min(pauseMilliseconds * 2, 100))
        {
            if (clock.Elapsed > Deadline)
            {
                throw new TimeoutException($"Gave up waiting for {describe()}");
            }

            await Task.Delay(pauseMilliseconds);
        }
    }
}

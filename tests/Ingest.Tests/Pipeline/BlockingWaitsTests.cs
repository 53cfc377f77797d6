using Ingest.Pipeline;
using Microsoft.Extensions.Time.Testing;

namespace Ingest.Tests.Pipeline;

public sealed class BlockingWaitsTests
{
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);
    private static readonly Task Endless = new TaskCompletionSource().Task;

    /// <summary>It moves on each time that it is read, so an hour passes in a few steps.</summary>
    private readonly FakeTimeProvider _time = new(DateTimeOffset.UnixEpoch)
    {
        AutoAdvanceAmount = TimeSpan.FromMinutes(10),
    };

    private TimeSpan Elapsed => _time.GetUtcNow() - DateTimeOffset.UnixEpoch;

    [Fact]
    public void Sleep_lasts_until_the_given_clock_has_moved_on()
    {
        _time.Sleep(Hour, CancellationToken.None);

        Assert.True(Elapsed >= Hour);
    }

    [Fact]
    public void Cancelled_sleep_returns_early()
    {
        _time.Sleep(Hour, new CancellationToken(canceled: true));

        Assert.True(Elapsed < Hour);
    }

    [Fact]
    public void Wait_gives_up_by_the_given_clock()
    {
        Assert.False(_time.WaitFor(Endless, Hour, CancellationToken.None));
        Assert.True(Elapsed >= Hour);
    }

    [Fact]
    public void Wait_ends_with_a_task_that_failed_and_does_not_throw()
    {
        Assert.True(_time.WaitFor(Task.FromException(new IOException()), Hour, CancellationToken.None));
        Assert.True(Elapsed < Hour);
    }

    [Fact]
    public void Cancelled_wait_throws() =>
        Assert.Throws<OperationCanceledException>(() =>
            _time.WaitFor(Endless, Hour, new CancellationToken(canceled: true))
        );
}

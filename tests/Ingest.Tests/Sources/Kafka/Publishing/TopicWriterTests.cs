using Ingest.Sources.Kafka.Client;
using Ingest.Sources.Kafka.Publishing;
using Ingest.Sources.Kafka.Trial;

namespace Ingest.Tests.Sources.Kafka.Publishing;

public sealed class TopicWriterTests
{
    [Fact]
    public void Full_queue_is_waited_for_on_the_given_clock()
    {
        using var cluster = new MockCluster();
        cluster.StopBroker(1);
        var properties = new Dictionary<string, string> { ["queue.buffering.max.messages"] = "1" };
        var settings = new ClientSettings(cluster.Brokers, properties);
        using var stop = new CancellationTokenSource(Eventually.Deadline);
        var clock = new InterruptingClock(stop);
        using var writer = new TopicWriter(settings, "events", wait: TimeSpan.FromHours(1), clock);

        writer.Send([1], stop.Token);
        Assert.False(clock.WasWaitedOn);

        Assert.ThrowsAny<OperationCanceledException>(() => writer.Send([2], stop.Token));
        Assert.True(clock.WasWaitedOn);
    }

    /// <summary>Cancels whoever starts to wait on it.</summary>
    private sealed class InterruptingClock(CancellationTokenSource stop) : TimeProvider
    {
        public bool WasWaitedOn { get; private set; }

        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
        {
            WasWaitedOn = true;
            stop.Cancel();
            return base.CreateTimer(callback, state, dueTime, period);
        }
    }
}

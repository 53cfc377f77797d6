using Confluent.Kafka;
using Ingest.Basics;
using Ingest.Output;
using Ingest.Pipeline;
using Ingest.Sinks.Ledger.Kafka;
using Ingest.Sources.Kafka.Batching;
using Ingest.Sources.Kafka.Partitions;

namespace Ingest.Sources.Kafka.Consuming;

/// <summary>Starts one consumer session after another, until the worker stops or the layout proves wrong.</summary>
internal sealed class SessionLoop(SessionServices services, CancellationToken stopping)
{
    private static readonly TimeSpan FirstDelay = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan LongestDelay = TimeSpan.FromSeconds(30);

    /// <summary>After a session that lasted this long, the delay starts afresh.</summary>
    private static readonly TimeSpan HealthySession = 2 * LongestDelay;

    /// <summary>Blocks its thread.</summary>
    /// <exception cref="WrongInputException">The layout is wrong, or offsets are lost.</exception>
    public void Consume()
    {
        var delay = FirstDelay;
        while (!stopping.IsCancellationRequested)
        {
            var startedAt = services.Time.GetTimestamp();
            try
            {
                ConsumeOneSession();
            }
            catch (Exception stale) when (stale is StaleSessionException or KafkaException)
            {
                services.Report.Group.Rejoining(stale.Message);
                services.GroupWatch.NoteRejoining(stale.Message);
            }
            catch (OperationCanceledException) when (stopping.IsCancellationRequested)
            {
                return;
            }

            delay = NextDelay(delay, services.Time.GetElapsedTime(startedAt));
            services.Time.Sleep(delay, stopping);
        }
    }

    /// <summary>Each new session rebalances the whole group, so one that keeps failing waits ever longer.</summary>
    private static TimeSpan NextDelay(TimeSpan lastDelay, TimeSpan sessionLength)
    {
        if (sessionLength > HealthySession)
        {
            return FirstDelay;
        }

        return TimeSpan.FromTicks(Math.Min(2 * lastDelay.Ticks, LongestDelay.Ticks));
    }

    private static string Explain(WrongLayout wrong)
    {
        var partition = wrong.Partition;
        var messages = Quantity.Count(partition.BadStreak.Limit, "message");
        var reason = wrong.Reason.TrimEnd('.');
        return $"Nothing decodes in {messages} in a row, "
            + $"so the layout seems wrong for the topic '{partition.Topic.Name}'. "
            + $"Offset {wrong.Offset} of {partition.Name}: {reason}. "
            + "Check --layout, and use --type if the messages are records without a header. "
            + "To reject such messages and go on, use --max-bad-messages 0.";
    }

    private void ConsumeOneSession()
    {
        using var session = new ConsumerSession(services, stopping);
        var wrong = session.Consume();
        if (wrong is not null)
        {
            var problem = Explain(wrong);
            MarkFailedAsync(wrong.Partition, problem).Await();
            throw new WrongInputException(problem);
        }
    }

    private Task MarkFailedAsync(AssignedPartition partition, string problem) =>
        services.Pipeline.Destination.RunAsync(
            (connection, token) => PartitionLedger.FailAsync(connection, partition.Claim, problem, token),
            stopping
        );
}

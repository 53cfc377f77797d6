using Ingest.Pipeline;
using Ingest.Sources.Kafka.Batching;
using Ingest.Sources.Kafka.Claiming;
using Ingest.Sources.Kafka.Partitions;

namespace Ingest.Sources.Kafka.Consuming;

/// <summary>
/// Sends one session's batches to the pipeline, acts on how they ended, and copies the stored positions to the group.
/// The polling thread owns it.
/// </summary>
internal sealed class Delivery
{
    private static readonly TimeSpan MirrorInterval = TimeSpan.FromMilliseconds(250);

    /// <summary>With the closing of the consumer, this must fit the few seconds that a source has to stop in.</summary>
    private static readonly TimeSpan FlushTimeout = TimeSpan.FromSeconds(3);

    private readonly SessionServices _services;
    private readonly Assignment _assignment;
    private readonly CancellationToken _stopping;
    private readonly CancellationToken _sessionEnded;
    private long _mirroredAt;

    public Delivery(
        SessionServices services,
        Assignment assignment,
        CancellationToken stopping,
        CancellationToken sessionEnded
    )
    {
        _services = services;
        _assignment = assignment;
        _stopping = stopping;
        _sessionEnded = sessionEnded;
        Outbox = new Outbox(
            services.Pipeline,
            services.Columns,
            services.Report.Partitions,
            services.Time,
            SendAsync,
            OnBatchFinished
        );
    }

    public Outbox Outbox { get; }

    /// <summary>Set once a batch has shown the layout to be wrong.</summary>
    public WrongLayout? WrongLayout { get; private set; }

    public bool IsMirrorDue => _services.Time.GetElapsedTime(_mirroredAt) >= MirrorInterval;

    /// <summary>Waits a short while for all that was read to be stored.</summary>
    /// <returns>Whether every batch has finished.</returns>
    public bool Flush()
    {
        var isDrained = Outbox.Drain(_services.FitBetweenPolls(FlushTimeout));
        MirrorPositions();
        return isDrained;
    }

    public void MirrorPositions()
    {
        _assignment.MirrorPositions();
        _mirroredAt = _services.Time.GetTimestamp();
    }

    private async Task SendAsync(MessageBatch batch)
    {
        var held = batch.Slices.Where(slice => !slice.Partition.IsReleased);
        await _services.TopicWatch.ConfirmAsync(held.Select(slice => slice.Partition.Topic), _sessionEnded);
        await _services.Pipeline.SubmitAsync(batch, _sessionEnded);
    }

    private void OnBatchFinished(MessageBatch batch)
    {
        WrongLayout ??= batch.WrongLayout;
        if (batch.Outcome == UnitOutcome.Abandoned)
        {
            // This throws the failure for which the pipeline gave the batch up.
            _services.Pipeline.Failure.WaitAsync(_stopping).Await();
        }

        var fenced = batch.Slices.FirstOrDefault(slice => slice.IsDropped && !slice.Partition.IsReleased);
        if (fenced is not null)
        {
            throw new StaleSessionException(
                $"{fenced.Partition.Name} was claimed by another worker, or forgotten. "
                    + "If this repeats, make sure that all workers of this schema use the same --group"
            );
        }
    }
}

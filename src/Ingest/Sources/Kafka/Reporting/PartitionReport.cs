using Confluent.Kafka;
using Ingest.Sources.Kafka.Client;
using Ingest.Sources.Kafka.Partitions;
using Ingest.Telemetry;
using Microsoft.Extensions.Logging;

namespace Ingest.Sources.Kafka.Reporting;

/// <summary>Why nothing comes from a partition.</summary>
/// <param name="Cause">It ends the sentence "Nothing arrives from events-0: ".</param>
internal sealed record Stall(SilenceReason Reason, string Cause);

/// <summary>Reports which partitions this worker reads, how far it has come, and which of them are stuck.</summary>
internal sealed class PartitionReport(ClientSettings client, PipelineTelemetry telemetry, ILogger log)
{
    private const int MaxNamedPartitions = 12;

    private readonly ProblemSet _stalls = new("partitions", telemetry, log);

    public void Claimed(IReadOnlyList<AssignedPartition> partitions)
    {
        if (partitions.Count > 0)
        {
            var positions = List(partitions, partition => $"{partition.Name} from {partition.Next}");
            log.PartitionsClaimed(positions);
        }

        List<AssignedPartition> withoutState = [.. partitions.Where(partition => partition.StartsWithoutState)];
        if (withoutState.Count > 0)
        {
            var names = List(withoutState, partition => partition.Name);
            log.CarriedStateUnknown(names);
        }
    }

    public void Released(IReadOnlyList<AssignedPartition> partitions)
    {
        foreach (var partition in partitions)
        {
            telemetry.Lag.TryRemove((partition.Key.Topic, partition.Key.Partition), out _);
            telemetry.Progress.TryRemove(partition.Claim.SourceId, out _);
        }

        if (partitions.Count > 0)
        {
            var names = List(partitions, partition => partition.Name);
            log.PartitionsReleased(names);
        }
    }

    public void Position(AssignedPartition partition, long committed)
    {
        var end = Math.Max(committed, partition.BrokerEnd);
        telemetry.Lag[(partition.Key.Topic, partition.Key.Partition)] = end - committed;
        telemetry.Progress[partition.Claim.SourceId] = new SourceProgress(committed, end);
    }

    public void BatchFinished(IReadOnlyList<BatchSlice> slices) =>
        telemetry.MessagesCommitted(slices.Sum(slice => slice.Messages), slices.Sum(slice => slice.Tombstones));

    public void OffsetsLost(string problem, long count, bool goesOn)
    {
        telemetry.OffsetsLost(count);
        if (goesOn)
        {
            log.OffsetsLost(problem);
        }
    }

    /// <param name="stalls">All that there are now. Partitions with the same stall share one message.</param>
    public void Stalled(IReadOnlyDictionary<TopicPartition, Stall> stalls)
    {
        var byStall = stalls.GroupBy(stall => stall.Value, stall => stall.Key);
        var hasRecovered = _stalls.Show([.. byStall.Select(Describe)]);
        if (hasRecovered)
        {
            log.KafkaProblemEnded("All of this worker's partitions answer again.");
        }
    }

    public void Close() => _stalls.Close();

    private static string List<T>(IReadOnlyList<T> partitions, Func<T, string> describe)
    {
        var named = string.Join(", ", partitions.Take(MaxNamedPartitions).Select(describe));
        var unnamedCount = partitions.Count - MaxNamedPartitions;
        return unnamedCount > 0 ? $"{named} and {unnamedCount} more" : named;
    }

    private Problem Describe(IGrouping<Stall, TopicPartition> stalled)
    {
        var stall = stalled.Key;
        var ordered = stalled.OrderBy(key => (key.Topic, key.Partition.Value));
        var names = List([.. ordered], AssignedPartition.NameOf);
        var message = $"Nothing arrives from {names}: {client.Redact(stall.Cause)}";
        return new Problem(Subject: message, stall.Reason, message);
    }
}

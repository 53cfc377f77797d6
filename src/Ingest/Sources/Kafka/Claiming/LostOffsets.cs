using System.Text.RegularExpressions;
using Confluent.Kafka.Admin;
using Ingest.Basics;
using Ingest.Pipeline;
using Ingest.Sinks.Ledger;
using Ingest.Sinks.Ledger.Kafka;
using Ingest.Sources.Kafka.Client;
using Ingest.Sources.Kafka.Options;
using Ingest.Sources.Kafka.Partitions;
using Ingest.Sources.Kafka.Reporting;
using Ingest.Sources.Kafka.Topics;
using Npgsql;

namespace Ingest.Sources.Kafka.Claiming;

/// <summary>
/// Finds out why the broker refused a partition's position, records it, and either stops or prepares the ledger to go
/// on.
/// </summary>
internal sealed partial class LostOffsets(
    KafkaOptions options,
    Destination ledger,
    ClusterProbe probe,
    TopicWatch watch,
    PartitionReport report
)
{
    /// <summary>Afterwards the partitions must be claimed again.</summary>
    /// <param name="refusal">The client's words about <paramref name="refused"/>.</param>
    /// <param name="partitions">
    /// All that we hold of its topic, with nothing uncommitted. Retention seldom takes from just one.
    /// </param>
    /// <exception cref="WrongInputException">Offsets are lost, and the user has not chosen to go on.</exception>
    public async Task SettleAsync(
        AssignedPartition refused,
        string refusal,
        IReadOnlyList<AssignedPartition> partitions,
        CancellationToken cancellation
    )
    {
        var numbers = partitions.Select(partition => partition.Key.Partition.Value).ToList();
        var starts = await probe.FindOffsetsAsync(refused.Topic.Name, numbers, OffsetSpec.Earliest());
        var ends = await probe.FindOffsetsAsync(refused.Topic.Name, numbers, OffsetSpec.Latest());
        await watch.ConfirmAsync([refused.Topic], cancellation);

        var problems = new List<string>();
        foreach (var (partition, number) in partitions.Zip(numbers))
        {
            if (!starts.TryGetValue(number, out var start) || !ends.TryGetValue(number, out var end))
            {
                // Its leader is away. The next session finds what it has lost, if anything.
                continue;
            }

            var kept = new PartitionBounds(number, start, end);
            long? validUpTo = partition == refused ? ReadDivergence(refusal) ?? kept.End : null;
            if (FindLoss(partition, kept, validUpTo) is { } loss)
            {
                problems.Add(await RecordAsync(partition, loss, kept, cancellation));
            }
            else if (partition == refused)
            {
                await ledger.RunAsync(
                    (connection, token) => PartitionLedger.ForgetLeaderEpochAsync(connection, partition.Claim, token),
                    cancellation
                );
            }
        }

        if (problems.Count > 0 && options.OnLostOffsets == LostOffsetPolicy.Stop)
        {
            var losses = string.Join(' ', problems);
            throw new WrongInputException(
                $"{losses} This is recorded in ingest.lost_offsets. To go on, use --on-lost-offsets continue."
            );
        }
    }

    /// <param name="validUpTo">
    /// Only for a position that was refused: a new leader's end can lag for a moment, with nothing lost.
    /// </param>
    private static OffsetLoss? FindLoss(AssignedPartition partition, PartitionBounds kept, long? validUpTo)
    {
        var deletedUpTo = Math.Min(kept.Start, partition.HoleEnd);
        if (partition.Next < deletedUpTo)
        {
            var lost = new SourceRange(partition.Next, deletedUpTo, EndContext: partition.State?.AfterLoss ?? default);
            return new OffsetLoss(partition.Claim, lost, LossCause.Retention);
        }

        return validUpTo < partition.Next
            ? new OffsetLoss(partition.Claim, new SourceRange(validUpTo.Value, partition.Next), LossCause.Truncation)
            : null;
    }

    private static long? ReadDivergence(string refusal)
    {
        var match = Divergence().Match(refusal);
        return match.Success ? long.Parse(match.Groups[1].ValueSpan) : null;
    }

    private static string Explain(AssignedPartition partition, OffsetLoss loss)
    {
        var last = loss.Range.End - 1;
        var offsets = $"Offsets {loss.Range.Start} to {last} of {partition.Name}";
        if (loss.Cause == LossCause.Retention)
        {
            return $"{offsets} were deleted from Kafka before they were loaded.";
        }

        var otherCause = partition.Topic.Id is null ? ", or the topic created again" : "";
        return $"{offsets} were loaded, and Kafka no longer has them: the log was truncated{otherCause}.";
    }

    /// <summary>The offsets of the new source that takes over from a truncated one.</summary>
    private static PartitionBounds FindSuccessor(AssignedPartition partition, OffsetLoss loss, PartitionBounds kept)
    {
        // Without topic ids, a shorter log may be a new one. Loading it whole may repeat messages, but skips none.
        if (partition.Topic.Id is null)
        {
            return kept;
        }

        return kept with
        {
            Start = Math.Max(kept.Start, loss.Range.Start),
        };
    }

    /// <returns>The loss in words.</returns>
    private async Task<string> RecordAsync(
        AssignedPartition partition,
        OffsetLoss loss,
        PartitionBounds kept,
        CancellationToken cancellation
    )
    {
        var problem = Explain(partition, loss);
        var goesOn = options.OnLostOffsets == LostOffsetPolicy.Continue;
        await ledger.RunAsync(WriteAsync, cancellation);
        report.OffsetsLost(problem, loss.Range.End - loss.Range.Start, goesOn);
        return problem;

        Task WriteAsync(NpgsqlConnection connection, CancellationToken token)
        {
            if (!goesOn)
            {
                return PartitionLedger.StopAtAsync(connection, loss, problem, token);
            }

            if (loss.Cause == LossCause.Retention)
            {
                return PartitionLedger.PassOverAsync(connection, loss, token);
            }

            var successor = FindSuccessor(partition, loss, kept);
            return PartitionLedger.StartOverAsync(connection, loss, ledger.Schema, partition.Topic, successor, token);
        }
    }

    /// <summary>The client gives the offset at which the logs diverge only in its message.</summary>
    [GeneratedRegex(@"broker end offset is (\d{1,18})")]
    private static partial Regex Divergence();
}

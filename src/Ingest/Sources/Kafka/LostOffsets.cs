using System.Text.RegularExpressions;
using Confluent.Kafka.Admin;
using Ingest.Basics;
using Ingest.Pipeline;
using Ingest.Sinks.Ledger;
using Ingest.Sinks.Ledger.Kafka;
using Ingest.Sources.Kafka.Batching;
using Ingest.Sources.Kafka.Client;

namespace Ingest.Sources.Kafka;

/// <summary>
/// Finds out why the broker refused a partition's position, records it, and either stops or prepares the ledger to go
/// on.
/// </summary>
internal sealed partial class LostOffsets(
    KafkaOptions options,
    Destination ledger,
    ClusterProbe probe,
    TopicWatch watch,
    KafkaReport report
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
            var divergence =
                partition == refused && Divergence().Match(refusal) is { Success: true } match
                    ? long.Parse(match.Groups[1].ValueSpan)
                    : (long?)null;
            if (FindLoss(partition, kept, partition == refused ? divergence ?? kept.End : null) is { } loss)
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
            throw new WrongInputException(
                $"{string.Join(' ', problems)} This is recorded in ingest.lost_offsets. "
                    + "To go on, use --on-lost-offsets continue."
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
            return new OffsetLoss(partition.Claim, new SourceRange(partition.Next, deletedUpTo), LossCause.Retention);
        }

        return validUpTo < partition.Next
            ? new OffsetLoss(partition.Claim, new SourceRange(validUpTo.Value, partition.Next), LossCause.Truncation)
            : null;
    }

    private async Task<string> RecordAsync(
        AssignedPartition partition,
        OffsetLoss loss,
        PartitionBounds kept,
        CancellationToken cancellation
    )
    {
        var offsets = $"Offsets {loss.Range.Start} to {loss.Range.End - 1} of {partition.Name}";
        var problem =
            loss.Cause == LossCause.Retention
                ? $"{offsets} were deleted from Kafka before they were loaded."
                : $"{offsets} were loaded, and Kafka no longer has them: "
                    + $"the log was truncated{(partition.Topic.Id is null ? ", or the topic created again" : "")}.";

        // Without topic ids, a shorter log may be a new one. Loading it whole may repeat messages, but skips none.
        var successor = kept with
        {
            Start = partition.Topic.Id is null ? kept.Start : Math.Max(kept.Start, loss.Range.Start),
        };
        await ledger.RunAsync(
            (connection, token) =>
                (options.OnLostOffsets, loss.Cause) switch
                {
                    (LostOffsetPolicy.Stop, _) => PartitionLedger.StopAtAsync(connection, loss, problem, token),
                    (_, LossCause.Retention) => PartitionLedger.PassOverAsync(connection, loss, token),
                    _ => PartitionLedger.StartOverAsync(
                        connection,
                        loss,
                        ledger.Schema,
                        partition.Topic,
                        successor,
                        token
                    ),
                },
            cancellation
        );
        report.OffsetsLost(
            problem,
            loss.Range.End - loss.Range.Start,
            goesOn: options.OnLostOffsets == LostOffsetPolicy.Continue
        );
        return problem;
    }

    /// <summary>The client gives the offset at which the logs part only in its message.</summary>
    [GeneratedRegex(@"broker end offset is (\d{1,18})")]
    private static partial Regex Divergence();
}

using System.Runtime.InteropServices;
using System.Text.RegularExpressions;

namespace Ingest.Sources.Kafka.Client;

internal enum GroupState
{
    NoCoordinator,
    Joining,

    /// <summary>The group has said which partitions are ours, if any.</summary>
    Settled,
}

/// <summary>Finds how a consumer stands with its group, which the client tells only in its statistics.</summary>
internal static partial class GroupStatus
{
    /// <summary>Parsing all the statistics would cost time for every partition, and this is their last part.</summary>
    [GeneratedRegex("""^"cgrp": *\{ *"state": *"(?<state>[\w-]+)".*?"join_state": *"(?<join>[\w-]+)(?=")""")]
    private static partial Regex Group { get; }

    public static GroupState Read(nint consumer, string statistics)
    {
        var start = Math.Max(0, statistics.LastIndexOf("\"cgrp\":", StringComparison.Ordinal));
        var group = Group.Match(statistics[start..]).Groups;
        if (group["state"].Value != "up")
        {
            return GroupState.NoCoordinator;
        }

        // Under the consumer protocol the client calls itself steady before the group has let it in.
        var isMember = group["join"].Value == "steady" && FindGeneration(consumer) > 0;
        return isMember ? GroupState.Settled : GroupState.Joining;
    }

    private static int FindGeneration(nint consumer)
    {
        var membership = MembershipOf(consumer);
        if (membership == 0)
        {
            return 0;
        }

        var generation = GenerationOf(membership);
        DestroyMembership(membership);
        return generation;
    }

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_consumer_group_metadata")]
    private static partial nint MembershipOf(nint consumer);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_consumer_group_metadata_generation_id")]
    private static partial int GenerationOf(nint membership);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_consumer_group_metadata_destroy")]
    private static partial void DestroyMembership(nint membership);
}

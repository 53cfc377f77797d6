using System.Runtime.InteropServices;
using System.Text.RegularExpressions;

namespace Ingest.Sources.Kafka.Client;

/// <summary>Reads a consumer's state in its group, which the client reports only in its statistics.</summary>
internal static partial class GroupStatus
{
    /// <summary>Only the last part of the statistics is read, as the rest grows with every partition.</summary>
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

        // Under the consumer protocol the client reports "steady" before it is a member of the group.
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

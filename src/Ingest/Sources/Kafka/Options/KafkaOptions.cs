using Ingest.Sources.Kafka.Client;

namespace Ingest.Sources.Kafka.Options;

/// <summary>What to do about offsets that the broker no longer has.</summary>
internal enum LostOffsetPolicy
{
    Stop,
    Continue,
}

/// <summary>
/// Where a partition starts that the ledger does not know: at its beginning, at its end, or at a time.
/// </summary>
internal sealed record StartPoint(bool IsLatest = false, DateTimeOffset? Time = null)
{
    public static readonly StartPoint Earliest = new();
}

/// <summary>What the settings say about the cluster, the topics, and how to read them.</summary>
internal sealed record KafkaOptions
{
    public required ClientSettings Client { get; init; }

    /// <summary>Names, and regular expressions that begin with <c>^</c>.</summary>
    public required IReadOnlyList<string> Topics { get; init; }

    /// <summary>Null for the default one.</summary>
    public string? Group { get; init; }

    public StartPoint Start { get; init; } = StartPoint.Earliest;

    public LostOffsetPolicy OnLostOffsets { get; init; }

    public MessageParts Columns { get; init; }

    /// <summary>The layout's state goes on from each message to the next of its partition.</summary>
    public bool CarriesState { get; init; }

    /// <summary>This many messages in a row in which nothing decodes stop the pipeline; 0 never does.</summary>
    public long MaxBadMessages { get; init; }

    public static bool IsPattern(string topic) => topic.StartsWith('^');
}

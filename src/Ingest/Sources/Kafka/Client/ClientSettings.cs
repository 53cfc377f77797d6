using Confluent.Kafka;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Sources.Kafka.Client;

/// <summary>
/// The properties that librdkafka gets. The user's override our defaults, and those that exactly-once depends on
/// override both.
/// </summary>
/// <param name="properties">The user's, each of which has passed <see cref="ClientProperty.FindProblem"/>.</param>
internal sealed class ClientSettings(string brokers, IReadOnlyDictionary<string, string> properties)
{
    /// <summary>Room for what the protocol puts around a message's value.</summary>
    private const int EnvelopeBytes = 200;

    private const int MinDeliveryMilliseconds = 1000;

    /// <summary>How often a consumer reports its state in its group.</summary>
    public static readonly TimeSpan StatisticsInterval = TimeSpan.FromSeconds(2);

    private static readonly Dictionary<string, string> SharedDefaults = new()
    {
        ["client.id"] = "ingest",
        ["socket.keepalive.enable"] = "true",
        ["reconnect.backoff.max.ms"] = "3000",
    };

    private static readonly Dictionary<string, string> ConsumerDefaults = new()
    {
        ["auto.commit.interval.ms"] = "1000",
        ["fetch.wait.max.ms"] = "100",

        // With a full queue the client stops fetching for this long. Its default of a second starves a fast consumer.
        ["fetch.queue.backoff.ms"] = "10",
        ["queued.max.messages.kbytes"] = "4096",

        // How soon new partitions, and new topics that match a pattern, are found.
        ["topic.metadata.refresh.interval.ms"] = "10000",
    };

    /// <summary>Under the newer consumer protocol the broker decides these, and the client refuses them.</summary>
    private static readonly Dictionary<string, string> ClassicProtocolDefaults = new()
    {
        ["partition.assignment.strategy"] = "cooperative-sticky",

        // How long a dead worker's partitions wait; the client's default is 45 seconds.
        ["session.timeout.ms"] = "10000",
    };

    private static readonly Dictionary<string, string> ProducerDefaults = new()
    {
        ["enable.idempotence"] = "true",
        ["linger.ms"] = "20",

        // The client would send all that comes within 10 ms to one partition, which leaves a small file to one worker.
        ["sticky.partitioning.linger.ms"] = "0",

        // How long a topic may seem to be missing before that is believed; the client's default is 30 seconds.
        ["topic.metadata.propagation.max.ms"] = "5000",
        ["queue.buffering.max.kbytes"] = "65536",
    };

    /// <summary>Asking about a topic must not create it.</summary>
    private static readonly Dictionary<string, string> ProbeRules = new() { ["allow.auto.create.topics"] = "false" };

    static ClientSettings() => Librdkafka.Load();

    public string Brokers { get; } = brokers;

    /// <summary>The names of the user's properties that have no effect.</summary>
    public IReadOnlyCollection<string> Idle { get; init; } = [];

    public string? IdleWarning
    {
        get
        {
            var names = string.Join(", ", Idle);
            return Idle.Count > 0 ? $"These Kafka properties have no effect in Ingest: {names}." : null;
        }
    }

    public string Mechanism =>
        properties.GetValueOrDefault("sasl.mechanism") ?? properties.GetValueOrDefault("sasl.mechanisms") ?? "GSSAPI";

    /// <summary>The user asked for the client's debug log.</summary>
    public bool IsDebugging => properties.ContainsKey("debug");

    public TimeSpan MaxPollInterval => TimeSpan.FromMilliseconds(Number("max.poll.interval.ms", fallback: 300_000));

    public TimeSpan SessionTimeout => ConsumerTime("session.timeout.ms", ClassicProtocolDefaults);

    public TimeSpan FetchWait => ConsumerTime("fetch.wait.max.ms", ConsumerDefaults);

    public TimeSpan MetadataInterval => ConsumerTime("topic.metadata.refresh.interval.ms", ConsumerDefaults);

    /// <summary>The largest value that the producer takes.</summary>
    public int MaxValueBytes => Number("message.max.bytes", fallback: 1_000_000) - EnvelopeBytes;

    private bool UsesConsumerProtocol =>
        "consumer".Equals(properties.GetValueOrDefault("group.protocol"), StringComparison.OrdinalIgnoreCase);

    public Dictionary<string, string> ForConsumer(string group)
    {
        var protocolDefaults = UsesConsumerProtocol ? [] : ClassicProtocolDefaults;
        var settings = Merge(
            SharedDefaults,
            ConsumerDefaults,
            protocolDefaults,
            properties,
            ClientProperty.ConsumerRules
        );
        settings["group.id"] = group;
        settings["statistics.interval.ms"] = $"{StatisticsInterval.TotalMilliseconds}";
        return settings;
    }

    public Dictionary<string, string> ForProbe() => Merge(SharedDefaults, properties, ProbeRules);

    /// <param name="wait">How long a message may take to be delivered.</param>
    public Dictionary<string, string> ForProducer(TimeSpan wait)
    {
        var milliseconds = (int)Math.Clamp(wait.TotalMilliseconds, MinDeliveryMilliseconds, int.MaxValue);
        var timeout = new Dictionary<string, string> { ["message.timeout.ms"] = $"{milliseconds}" };
        return Merge(SharedDefaults, ProducerDefaults, timeout, properties);
    }

    /// <summary>
    /// Finds mistakes before the worker starts, by making a consumer that has no broker to connect to.
    /// </summary>
    /// <inheritdoc cref="Build" path="/exception"/>
    public void CheckForConsumer()
    {
        var settings = ForConsumer("check");
        settings.Remove("bootstrap.servers");
        var builder = new ConsumerBuilder<Ignore, Ignore>(settings).SetLogHandler((_, _) => { });
        Build(builder.Build).Dispose();
    }

    /// <exception cref="UsageException">
    /// The properties do not go together, or name a file that cannot be read.
    /// </exception>
    public TClient Build<TClient>(Func<TClient> build)
    {
        try
        {
            return build();
        }
        catch (Exception refusal) when (refusal is ArgumentException or InvalidOperationException or KafkaException)
        {
            throw new UsageException(ExplainRefusal(refusal.Message));
        }
    }

    /// <summary>Hides the secrets in a text from the client, which may quote its settings.</summary>
    public string Redact(string text)
    {
        var secrets = properties
            .Where(property => ClientProperty.IsSecret(property.Key) && property.Value.Length > 0)
            .Select(property => property.Value);

        // The longest goes first, as one secret may hold another.
        foreach (var secret in secrets.OrderByDescending(secret => secret.Length))
        {
            text = text.Replace(secret, ClientProperty.Hidden);
        }

        return text;
    }

    private string ExplainRefusal(string refusal)
    {
        // The client's own advice for this is to compile it again.
        if (refusal.Contains("No provider for SASL mechanism GSSAPI"))
        {
            return $"The SASL mechanism is GSSAPI (Kerberos), which is the default. {CyrusSasl.Requirements} "
                + "To log in with a password, set sasl.mechanism to PLAIN, SCRAM-SHA-256 or SCRAM-SHA-512.";
        }

        return $"The Kafka client refuses its settings: {Redact(refusal)}";
    }

    private int Number(string name, int fallback) =>
        int.TryParse(properties.GetValueOrDefault(name), out var given) ? given : fallback;

    private TimeSpan ConsumerTime(string name, Dictionary<string, string> defaults) =>
        TimeSpan.FromMilliseconds(Number(name, int.Parse(defaults[name])));

    private Dictionary<string, string> Merge(params IReadOnlyDictionary<string, string>[] layers)
    {
        var settings = new Dictionary<string, string>();
        foreach (var (name, value) in layers.SelectMany(layer => layer))
        {
            settings[name] = value;
        }

        settings.Remove("metadata.broker.list");
        settings["bootstrap.servers"] = Brokers;
        return settings;
    }
}

using System.Text.RegularExpressions;
using Ingest.Settings;
using Ingest.Sources.Kafka.Client;
using Ingest.Sources.Kafka.Client.Properties;
using Ingest.Sources.Kafka.Options;

namespace Ingest.Sources.Kafka;

/// <summary>The settings of the Kafka source, and how they become its options.</summary>
internal static partial class KafkaSettings
{
    public static readonly SettingGroup Group = new("Kafka");

    public static readonly Setting<string?> Brokers = Group.Custom<string?>(
        "kafka",
        new ValueKind("HOST:PORT[,...]", ParseBrokers) { JoinsList = true },
        fallback: null,
        fallbackText: null,
        "The Kafka brokers to connect to. The client learns of the others from them."
    );

    public static readonly Setting<IReadOnlyList<string>> Topic = Group.List(
        "topic",
        new ValueKind("TOPIC", ParseTopic),
        "The name of a topic. A value that starts with ^ is a regular expression, and stands for all that it matches."
    );

    public static readonly Setting<string?> ConsumerGroup = Group.Text(
        "group",
        "GROUP",
        "The consumer group that workers share. Default: one that is named after the schema and the database."
    );

    public static readonly Setting<StartPoint> Start = Group.Custom(
        "start",
        new ValueKind("earliest|latest|TIME", ParseStart),
        StartPoint.Earliest,
        "earliest",
        "Where to start reading a topic from which nothing has been loaded yet."
    );

    public static readonly Setting<IReadOnlyList<string>> MessageColumn = Group.List(
        "message-column",
        ValueKind.OneOf("timestamp", "key", "headers"),
        "Also store this part of each message, as the column _timestamp, _key or _headers."
    );

    public static readonly Setting<bool> CarryState = Group.Switch(
        "carry-state",
        "Carry the layout's state from message to message along each partition. Otherwise it starts afresh in each."
    );

    public static readonly Setting<LostOffsetPolicy> OnLostOffsets = Group.Choice(
        "on-lost-offsets",
        LostOffsetPolicy.Stop,
        "What to do if the broker has dropped messages that were not loaded yet. The loss is recorded either way."
    );

    public static readonly Setting<int> MaxBadMessages = Group.Number(
        "max-bad-messages",
        1000,
        "Stop when this many messages in a row do not decode, as the layout is probably wrong. With 0, never stop.",
        min: 0
    );

    public static readonly Setting<IReadOnlyDictionary<string, string>> Option = Group.Map(
        "kafka-option",
        "A property of the Kafka client, librdkafka, such as security.protocol=SASL_SSL.",
        separator: '.'
    );

    public static readonly Setting<string?> Properties = Group.Path(
        "kafka-properties",
        "FILE",
        "A file of Kafka client properties, written for librdkafka or for Java. --kafka-option overrides it."
    );

    [GeneratedRegex(@"^(\w+://)?(\[[0-9A-Fa-f:.%\w]+\]|[\w.-]+)(:(?<port>\d{1,5}))?\z")]
    private static partial Regex BrokerAddress { get; }

    [GeneratedRegex(@"^[A-Za-z0-9._-]{1,249}\z")]
    private static partial Regex TopicName { get; }

    public static KafkaOptions ToOptions(SettingValues settings)
    {
        var translation = ReadProperties(settings);
        var properties = translation.Properties;
        return new KafkaOptions
        {
            Client = new ClientSettings(FindBrokers(settings, properties), properties) { Idle = translation.Idle },
            Topics = RequireTopics(settings),
            Group = settings.Get(ConsumerGroup) ?? properties.GetValueOrDefault("group.id"),
            Start = settings.Get(Start),
            OnLostOffsets = settings.Get(OnLostOffsets),
            Columns = ReadMessageParts(settings),
            CarriesState = settings.Get(CarryState),
            MaxBadMessages = settings.Get(MaxBadMessages),
        };
    }

    private static IReadOnlyList<string> RequireTopics(SettingValues settings)
    {
        var topics = settings.Get(Topic);
        if (topics.Count == 0)
        {
            throw settings.Mistake(Topic, "name the topic to use.");
        }

        return [.. topics.Distinct()];
    }

    private static MessageParts ReadMessageParts(SettingValues settings)
    {
        var parts = MessageParts.None;
        foreach (var name in settings.Get(MessageColumn))
        {
            parts |= Enum.Parse<MessageParts>(name, ignoreCase: true);
        }

        return parts;
    }

    private static PropertyTranslation ReadProperties(SettingValues settings)
    {
        var mistakes = new List<Exception>();
        var given = settings.Get(Properties) is { } path ? PropertiesFile.Read(path, mistakes) : [];
        foreach (var (name, value) in settings.Get(Option))
        {
            given.Add(new GivenProperty(name, value, problem => settings.Mistake(Option, name, problem)));
        }

        var translation = new PropertyTranslation(given, mistakes);
        return mistakes.Count == 0 ? translation : throw new AggregateException(mistakes);
    }

    private static string FindBrokers(SettingValues settings, Dictionary<string, string> properties)
    {
        var listed = properties.GetValueOrDefault("bootstrap.servers")
            ?? properties.GetValueOrDefault("metadata.broker.list");
        if (settings.IsGiven(Brokers) || listed is null)
        {
            return settings.Require(Brokers);
        }

        try
        {
            return ParseBrokers(listed);
        }
        catch (FormatException wrong)
        {
            throw settings.Mistake($"The Kafka property 'bootstrap.servers' is not a list of brokers. {wrong.Message}");
        }
    }

    private static string ParseBrokers(string text)
    {
        var brokers = text.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        return brokers.Length > 0 && brokers.All(IsAddress)
            ? string.Join(',', brokers)
            : throw new FormatException("Use HOST:PORT, with commas between several.");
    }

    private static bool IsAddress(string broker)
    {
        var address = BrokerAddress.Match(broker);
        var port = address.Groups["port"];
        var isPortValid = !port.Success || int.Parse(port.ValueSpan) is > 0 and <= ushort.MaxValue;
        return address.Success && isPortValid;
    }

    private static string ParseTopic(string text)
    {
        if (KafkaOptions.IsPattern(text))
        {
            // This throws if the pattern is wrong.
            _ = new TopicPattern(text);
            return text;
        }

        return TopicName.IsMatch(text)
            ? text
            : throw new FormatException(
                "A topic's name has letters, digits, dots, dashes and underscores. "
                    + "Repeat the setting for several topics, and begin a pattern with ^."
            );
    }

    private static StartPoint ParseStart(string text) =>
        text.Trim().ToUpperInvariant() switch
        {
            "EARLIEST" => StartPoint.Earliest,
            "LATEST" => new StartPoint(IsLatest: true),
            _ => ParseStartTime(text),
        };

    private static StartPoint ParseStartTime(string text)
    {
        if (Moments.Parse(text) is not { } time)
        {
            throw new FormatException("Use earliest, latest, or a time such as 2026-01-31 or 2026-01-31T12:00:00Z.");
        }

        return time > DateTimeOffset.UnixEpoch ? new StartPoint(Time: time) : StartPoint.Earliest;
    }
}

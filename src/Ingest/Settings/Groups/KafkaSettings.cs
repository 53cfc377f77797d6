namespace Ingest.Settings;

internal static class KafkaSettings
{
    public static readonly SettingGroup Group = new("Kafka");

    public static readonly Setting<string?> Brokers = Group.Text("kafka", "HOST:PORT[,...]", "The brokers to connect to first.");

    public static readonly Setting<IReadOnlyList<string>> Topic = Group.List("topic", "TOPIC", "A topic to read.");

    public static readonly Setting<string?> ConsumerGroup = Group.Text("group", "GROUP", "The consumer group that workers share.");

    public static readonly Setting<IReadOnlyDictionary<string, string>> Option = Group.Map("kafka-option", "A librdkafka setting.", separator: '.');
}

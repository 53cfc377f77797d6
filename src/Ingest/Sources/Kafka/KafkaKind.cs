using System.Text.RegularExpressions;
using Ingest.Parsers.Model;
using Ingest.Settings;

namespace Ingest.Sources.Kafka;

/// <summary>Kafka topics, as a kind of source.</summary>
internal sealed partial class KafkaKind : SourceKind
{
    public override SettingGroup Group => KafkaSettings.Group;

    public override Setting ChosenBy => KafkaSettings.Brokers;

    public override SourceWording Wording =>
        new(
            Activity: "reads Kafka",
            Subject: "Kafka",
            Flags: "--kafka HOST:PORT with --topic TOPIC",
            Keys: "'kafka: HOST:PORT' and 'topic: TOPIC'"
        );

    [GeneratedRegex(@"^[\w.-]+:[0-9]{2,5}(,|$)")]
    private static partial Regex HostAndPort { get; }

    /// <summary>A topic is enough, as the client's properties may name the brokers.</summary>
    public override bool IsImpliedBy(SettingValues settings) => settings.IsGiven(KafkaSettings.Topic);

    public override ISource Create(SettingValues settings, Layout layout) => new KafkaSource(settings, layout);

    public override IEnumerable<string?> OwnFiles(SettingValues settings) => [settings.Get(KafkaSettings.Properties)];

    public override string? AdviseOnStrayArgument(string argument) =>
        HostAndPort.IsMatch(argument) ? "Brokers are given with --kafka HOST:PORT." : null;
}

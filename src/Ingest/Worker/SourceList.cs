using Ingest.Parsers.Model;
using Ingest.Settings;
using Ingest.Sources;
using Ingest.Sources.Files.Watching;
using Ingest.Sources.Kafka;

namespace Ingest.Worker;

internal static class SourceList
{
    /// <summary>Finds the one kind of source that the settings ask for, and gives the way to make it.</summary>
    public static Func<SettingValues, Layout, ISource> Choose(SettingValues settings)
    {
        if (settings.IsGiven(FolderSettings.Watch))
        {
            return settings.IsGiven(KafkaSettings.Brokers)
                ? throw settings.Mistake(
                    KafkaSettings.Brokers,
                    "a pipeline has one source, and watch is given too. Make them two pipelines of a settings file."
                )
                : (settings, layout) => new FolderSource(settings, layout);
        }

        // With a topic alone, the client's properties may name the brokers.
        return settings.IsGiven(KafkaSettings.Brokers) || settings.IsGiven(KafkaSettings.Topic)
            ? (settings, layout) => new KafkaSource(settings, layout)
            : throw settings.Mistake(
                settings.Pipeline is null
                    ? "Say what to load: --watch DIR, or --kafka HOST:PORT with --topic TOPIC, or --config FILE."
                    : "say what to load, with 'watch: DIR', or with 'kafka: HOST:PORT' and 'topic: TOPIC'."
            );
    }
}

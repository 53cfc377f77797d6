using Ingest.Parsers.Model;
using Ingest.Settings;
using Ingest.Sources.Files.Watching;
using Ingest.Sources.Kafka;

namespace Ingest.Worker;

internal static class SourceList
{
    /// <summary>Each kind of source, with the setting that picks it.</summary>
    private static readonly SourceKind[] Kinds =
    [
        new(FolderSettings.Watch, (settings, layout) => new FolderSource(settings, layout)),
        new(KafkaSettings.Brokers, (settings, layout) => new KafkaSource(settings, layout)),
    ];

    /// <summary>Finds the one kind of source that the settings ask for, and gives the way to make it.</summary>
    public static Func<SettingValues, Layout, ISource> Choose(SettingValues settings) =>
        Array.FindAll(Kinds, kind => settings.IsGiven(kind.Picker)) switch
        {
            [var only] => only.Create,
            [] => throw settings.Mistake(settings.Pipeline is null
                ? "Say what to load: --watch DIR, or --kafka HOST:PORT with --topic TOPIC, or --config FILE."
                : "say what to load, with 'watch: DIR', or with 'kafka: HOST:PORT' and 'topic: TOPIC'."),
            var several => throw settings.Mistake(
                several[1].Picker, $"a pipeline has one source, and {several[0].Picker.Name} is given too. Make them two pipelines of a settings file."),
        };

    private sealed record SourceKind(Setting Picker, Func<SettingValues, Layout, ISource> Create);
}

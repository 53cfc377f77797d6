using Ingest.Basics;
using Ingest.Catalog;
using Ingest.Settings.Groups;

namespace Ingest.Commands.Run;

internal static class RunCommand
{
    public static IngestCommand Create() =>
        new("run", "Keep loading from a folder or a Kafka topic, as a background worker.", RunAsync)
        {
            Settings = [SettingTable.All.Where(setting => setting != PipelineSettings.Wait)],
            ReportsMistakes = true,
            Details =
                "The worker waits out outages, and stops cleanly on SIGTERM or Ctrl+C. "
                + "A settings file can give it several pipelines; one that fails does not stop the others.",
            Examples =
            [
                "ingest run --layout tracker.ksy --watch incoming",
                "ingest run --layout tracker.ksy --kafka localhost:9092 --topic frames",
                "ingest run --config ingest.yaml",
            ],
        };

    private static Task<ExitCode> RunAsync(CommandContext context) => WorkerHost.RunAsync(context);
}

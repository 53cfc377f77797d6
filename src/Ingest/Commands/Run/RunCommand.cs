using Ingest.Catalog;
using Ingest.Settings.Groups;

namespace Ingest.Commands.Run;

internal static class RunCommand
{
    public static IngestCommand Create() =>
        new("run", "Keep loading from a folder or a Kafka topic, as a background worker.", WorkerHost.RunAsync)
        {
            Settings = [SettingTable.All.Where(setting => setting != PipelineSettings.Wait)],
            ReportsMistakes = true,
            Details =
                "The worker runs until SIGTERM or Ctrl+C stops it. While the database or the input is unreachable, it "
                + "waits and tries again. One input with its layout is called a pipeline. A settings file can give a "
                + "worker several pipelines, and if one of them fails, the others go on.",
            Examples =
            [
                "ingest run --watch captures",
                "ingest run --layout tracker.ksy --watch incoming",
                "ingest run --layout tracker.ksy --kafka localhost:9092 --topic frames",
                "ingest run --config ingest.yaml",
            ],
        };
}

namespace Ingest.Settings;

internal static class PipelineSettings
{
    public static readonly SettingGroup Group = new("Throughput");

    public static readonly Setting<long> BatchSize = Group.Size("batch-size", 4 << 20, "About how much is stored in one transaction.", max: 256 << 20);

    public static readonly Setting<int?> Workers = Group.OptionalNumber("workers", "The threads that decode. Default: one for each core.", max: 256);

    public static readonly Setting<int?> Connections = Group.OptionalNumber("connections", "The connections that write rows. Default: chosen from the number of cores.", max: 64);

    /// <summary>Only commands that end take this; a worker waits for ever.</summary>
    public static readonly Setting<TimeSpan> Wait = Group.Duration("wait", TimeSpan.FromSeconds(60), "How long a load that is under way waits out an outage of the database.");
}

namespace Ingest.Settings.Groups;

internal static class PipelineSettings
{
    /// <summary>Each writer or decoder adds a batch, so more would take a large machine past 250 MB.</summary>
    private const int MaxDefaultStages = 6;

    public static readonly SettingGroup Group = new("Throughput");

    public static readonly Setting<long> BatchSize = Group.Size(
        "batch-size",
        12 << 20,
        "About how many bytes of rows and rejects one transaction stores.",
        max: 256 << 20
    );

    public static readonly Setting<int?> Workers = Group.OptionalNumber(
        "workers",
        "How many threads decode records. Default: one for each core, up to 6.",
        max: 256
    );

    public static readonly Setting<int?> Connections = Group.OptionalNumber(
        "connections",
        "How many database connections write rows. Default: one for each core, from 2 to 6.",
        max: 64
    );

    /// <summary>Only commands that end take this; a worker waits for ever.</summary>
    public static readonly Setting<TimeSpan> Wait = Group.Duration(
        "wait",
        TimeSpan.FromSeconds(60),
        "How long to keep trying if the server becomes unreachable after the work has begun."
    );

    public static readonly Setting<TimeSpan> Lease = Group.Custom(
        "lease",
        ValueKind.Duration(TimeSpan.FromSeconds(1), TimeSpan.FromHours(1)),
        TimeSpan.FromSeconds(15),
        "15s",
        "If a worker gives no sign of life for this long, other workers take over its files."
    );

    /// <summary>
    /// With more writers than cores, server processes on the same machine lose their turn while they hold a table's
    /// extension lock.
    /// </summary>
    public static (int Decoders, int Writers) CountStages(SettingValues settings) =>
        (
            settings.Get(Workers) ?? Math.Min(Environment.ProcessorCount, MaxDefaultStages),
            settings.Get(Connections) ?? Math.Clamp(Environment.ProcessorCount, 2, MaxDefaultStages)
        );
}

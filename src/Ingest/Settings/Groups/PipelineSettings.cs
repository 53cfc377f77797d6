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
        "The threads that decode. Default: one for each core, up to 6.",
        max: 256
    );

    public static readonly Setting<int?> Connections = Group.OptionalNumber(
        "connections",
        "The connections that write rows. Default: chosen from the number of cores.",
        max: 64
    );

    /// <summary>Only commands that end take this; a worker waits for ever.</summary>
    public static readonly Setting<TimeSpan> Wait = Group.Duration(
        "wait",
        TimeSpan.FromSeconds(60),
        "How long a load that is under way waits out an outage of the database."
    );

    public static readonly Setting<TimeSpan> Lease = Group.Custom(
        "lease",
        ValueKind.Duration(TimeSpan.FromSeconds(1), TimeSpan.FromHours(1)),
        TimeSpan.FromSeconds(15),
        "15s",
        "How long a worker may be silent before others take its files over."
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

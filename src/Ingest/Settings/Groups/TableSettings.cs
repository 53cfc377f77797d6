using Ingest.Parsers.Model;
using Ingest.Sinks.Schema;

namespace Ingest.Settings.Groups;

internal static class TableSettings
{
    public static readonly SettingGroup Group = new("Tables");

    public static readonly Setting<string?> Schema = Group.Text(
        "schema",
        "NAME",
        "The PostgreSQL schema that holds the tables. Default: the layout's id."
    );

    public static readonly Setting<string?> PartitionBy = Group.Text(
        "partition-by",
        "COLUMN",
        "Partition new tables by this timestamp or date column."
    );

    public static readonly Setting<PartitionInterval> Interval = Group.Choice(
        "partition-interval",
        Partitioning.DefaultInterval,
        "How much time one partition covers, in UTC. Without this setting, an existing table keeps its interval."
    );

    public static readonly Setting<TimeSpan?> Retention = Group.Custom<TimeSpan?>(
        "retention",
        ValueKind.Duration(TimeSpan.FromHours(1), TimeSpan.FromDays(36_600)),
        fallback: null,
        fallbackText: null,
        "Drop a partition once all the time that it covers is older than this, such as 90d."
    );

    public static readonly Setting<IReadOnlyList<string>> Index = Group.List(
        "index",
        ValueKind.Text("[TABLE.]COLUMN[,...]") with
        {
            ItemSeparator = ' ',
        },
        "Create an index on these columns."
    );

    public static readonly Setting<bool> AllowEmptied = Group.Switch(
        "allow-emptied-tables",
        "Keep loading even though a table was emptied or dropped after the ledger recorded rows in it."
    );

    public static TableOptions ToOptions(SettingValues settings, Layout layout, Action<string>? notify = null) =>
        new(settings.Get(Schema) ?? layout.Id)
        {
            Partitioning = ToPartitioning(settings),
            Indexes = settings.Get(Index),
            AllowsEmptiedTables = settings.Get(AllowEmptied),
            Notify = notify,
        };

    private static Partitioning? ToPartitioning(SettingValues settings)
    {
        if (settings.Get(PartitionBy) is { } column)
        {
            PartitionInterval? interval = settings.IsGiven(Interval) ? settings.Get(Interval) : null;
            return new Partitioning(column, interval, settings.Get(Retention));
        }

        if (settings.IsGiven(Retention))
        {
            throw settings.Mistake(Retention, "only partitions expire. Name their timestamp column with partition-by.");
        }

        if (settings.IsGiven(Interval))
        {
            throw settings.Mistake(Interval, "nothing is partitioned. Name the timestamp column with partition-by.");
        }

        return null;
    }
}

using Ingest.Parsers.Model;
using Ingest.Sinks.Schema;

namespace Ingest.Settings.Groups;

internal static class TableSettings
{
    public static readonly SettingGroup Group = new("Tables");

    public static readonly Setting<string?> Schema = Group.Text(
        "schema",
        "NAME",
        "The schema that holds the tables. Default: the layout's id."
    );

    public static readonly Setting<string?> PartitionBy = Group.Text(
        "partition-by",
        "COLUMN",
        "Partition new tables by this timestamp or date column."
    );

    public static readonly Setting<PartitionInterval> Interval = Group.Choice(
        "partition-interval",
        Partitioning.DefaultInterval,
        "The range of one partition, in UTC. Unless it is given, a table keeps its own."
    );

    public static readonly Setting<TimeSpan?> Retention = Group.Custom<TimeSpan?>(
        "retention",
        ValueKind.Duration(TimeSpan.FromHours(1), TimeSpan.FromDays(36_600)),
        null,
        null,
        "Drop a partition once all of it is older than this, such as 90d."
    );

    public static readonly Setting<IReadOnlyList<string>> Index = Group.List(
        "index",
        ValueKind.Text("[TABLE.]COLUMN[,...]") with
        {
            ItemSeparator = ' ',
        },
        "An index to create."
    );

    public static readonly Setting<bool> AllowEmptied = Group.Switch(
        "allow-emptied-tables",
        "Go on although rows that the ledger counts are gone."
    );

    public static TableOptions ToOptions(SettingValues settings, Layout layout, Action<string>? notify = null) =>
        new(settings.Get(Schema) ?? layout.Id)
        {
            Partitioning = ToPartitioning(settings),
            Indexes = settings.Get(Index),
            AllowsEmptiedTables = settings.Get(AllowEmptied),
            Notify = notify,
        };

    private static Partitioning? ToPartitioning(SettingValues settings) =>
        settings.Get(PartitionBy) switch
        {
            { } column => new Partitioning(
                column,
                settings.IsGiven(Interval) ? settings.Get(Interval) : null,
                settings.Get(Retention)
            ),
            _ when settings.IsGiven(Retention) => throw settings.Mistake(
                Retention,
                "only partitions expire. Name their timestamp column with partition-by."
            ),
            _ when settings.IsGiven(Interval) => throw settings.Mistake(
                Interval,
                "nothing is partitioned. Name the timestamp column with partition-by."
            ),
            _ => null,
        };
}

using Ingest.Sinks.Connections.Configuration;
using Ingest.Sinks.Statements;

namespace Ingest.Settings.Groups;

internal static class DatabaseSettings
{
    public static readonly SettingGroup Group = new("Database", SettingScope.Worker);

    public static readonly Setting<string?> Db = Group.Text(
        "db",
        "URL",
        "A postgres://, JDBC or SQLAlchemy URL, libpq's pairs or an Npgsql string. "
            + "With neither this nor the PG* variables, Ingest runs its own PostgreSQL.",
        isSecret: true
    );

    public static readonly Setting<string?> DataDir = Group.Path(
        "data-dir",
        "DIR",
        "The private folder of that PostgreSQL. Default: the platform's usual place for your data."
    );

    /// <summary>The command that opens psql on the embedded server, whether or not it is running.</summary>
    public static string PsqlHint(SettingValues settings) =>
        $"ingest sql --exec psql{(settings.Get(DataDir) is { } folder ? $" --data-dir {Shell.Quote(folder)}" : "")}";

    public static DatabaseOptions ToOptions(
        SettingValues settings,
        Func<string, string?> variable,
        Action<string> notify,
        Action<string>? warn = null
    ) =>
        new()
        {
            Connection = settings.Get(Db),
            DataDirectory = settings.Get(DataDir),
            Variable = variable,
            Notify = notify,
            Warn = warn ?? notify,
        };
}

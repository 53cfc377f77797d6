using Ingest.Basics;
using Ingest.Sinks.Connections.Configuration;
using Ingest.Sinks.Statements;

namespace Ingest.Settings.Groups;

internal static class DatabaseSettings
{
    public static readonly SettingGroup Group = new("Database", SettingScope.Worker);

    public static readonly Setting<string?> Db = Group.Text(
        "db",
        "URL",
        "The PostgreSQL server, as a URL such as postgres://user@host/name. JDBC and SQLAlchemy URLs, libpq's "
            + "key=value pairs and Npgsql strings work too. Without this or the PG* variables, Ingest starts an "
            + "embedded PostgreSQL of its own.",
        isSecret: true
    );

    public static readonly Setting<string?> DataDir = Group.Path(
        "data-dir",
        "DIR",
        "The folder where the embedded PostgreSQL keeps its data. Default: one in your user's data folder."
    );

    /// <summary>The command that opens psql on the embedded server, whether or not it is running.</summary>
    public static string PsqlHint(SettingValues settings)
    {
        const string Command = "ingest sql --exec psql";
        return settings.Get(DataDir) is { } folder ? $"{Command} --data-dir {Shell.Quote(folder)}" : Command;
    }

    public static DatabaseOptions ToOptions(
        SettingValues settings,
        Surroundings surroundings,
        Action<string> notify,
        Action<string> warn
    ) =>
        new()
        {
            Connection = settings.Get(Db),
            DataDirectory = settings.Get(DataDir),
            Variable = surroundings.Variable,
            Time = surroundings.Time,
            Notify = notify,
            Warn = warn,
        };
}

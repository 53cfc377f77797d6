using Ingest.Telemetry;

namespace Ingest.Settings.Groups;

internal static class LogSettings
{
    public static readonly SettingGroup Group = new("Log", SettingScope.Worker);

    public static readonly Setting<LogFormat> Format = Group.Choice(
        "log-format",
        LogFormat.Text,
        "Write the log as lines of text, or as one JSON object on each line."
    );

    public static readonly Setting<LogThreshold> Level = Group.Choice(
        "log-level",
        LogThreshold.Info,
        "The lowest level of event that is logged."
    );
}

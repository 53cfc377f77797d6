using Ingest.Telemetry;

namespace Ingest.Settings.Groups;

internal static class LogSettings
{
    public static readonly SettingGroup Group = new("Log", SettingScope.Worker);

    public static readonly Setting<LogFormat> Format = Group.Choice(
        "log-format",
        LogFormat.Text,
        "Lines to read, or one JSON object a line."
    );

    public static readonly Setting<LogThreshold> Level = Group.Choice(
        "log-level",
        LogThreshold.Info,
        "The least that is logged."
    );
}

namespace Ingest.Settings;

internal static class InputSettings
{
    public static readonly SettingGroup Group = new("Input");
}

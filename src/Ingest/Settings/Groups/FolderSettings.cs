namespace Ingest.Settings;

internal static class FolderSettings
{
    public static readonly SettingGroup Group = new("Watched folder");

    public static readonly Setting<string?> Watch = Group.Path("watch", "DIR", "The folder whose files are loaded as they arrive.");
}

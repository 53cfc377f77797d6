using Ingest.Settings;

namespace Ingest.Sources.Files.Watching;

internal static class FolderSettings
{
    public static readonly SettingGroup Group = new("Watched folder");

    public static readonly Setting<string?> Watch = Group.Path(
        "watch",
        "DIR",
        "The folder whose files are loaded as they arrive."
    );

    public static readonly Setting<TimeSpan> QuietTime = Group.Duration(
        "quiet-time",
        TimeSpan.FromSeconds(10),
        "A file that has not changed for this long is complete. Whole records load without waiting for it."
    );

    public static readonly Setting<TimeSpan> ScanInterval = Group.Duration(
        "scan-interval",
        TimeSpan.FromSeconds(2),
        "The least time between two scans of the folder.",
        min: TimeSpan.FromMilliseconds(10)
    );

    public static readonly Setting<bool> ScanOnly = Group.Switch(
        "scan-only",
        "Do without file events, and scan more often instead: for network volumes."
    );

    public static readonly Setting<AfterLoad> After = Group.Choice(
        "after",
        AfterLoad.Keep,
        "What becomes of a file once it is loaded and quiet."
    );

    public static readonly Setting<string?> DoneDir = Group.Path(
        "done-dir",
        "DIR",
        "Where 'after: move' puts loaded files."
    );

    public static readonly Setting<string?> FailedDir = Group.Path(
        "failed-dir",
        "DIR",
        "Move files that failed here. Without it, they stay."
    );

    public static FolderOptions ToOptions(SettingValues settings)
    {
        var root = FullPath(settings.Require(Watch));
        if (!Directory.Exists(root))
        {
            throw settings.Mistake(
                Watch,
                File.Exists(root)
                    ? $"{root} is a file. Name its folder, or use 'ingest load'."
                    : $"there is no folder {root}. Create it first."
            );
        }

        var (after, done, failed) = (
            settings.Get(After),
            Aside(settings, DoneDir, root),
            Aside(settings, FailedDir, root)
        );
        if ((after == AfterLoad.Move) != (done is not null))
        {
            throw done is null
                ? settings.Mistake(After, "moving files needs a folder to move them to. Name it with done-dir.")
                : settings.Mistake(DoneDir, "files are moved there only if 'after' is 'move'.");
        }

        return new FolderOptions(root, settings.Get(QuietTime), settings.Get(ScanInterval))
        {
            Filter = FileSettings.ToFilter(settings) with
            {
                SkippedFolders = [.. new[] { done, failed }.OfType<string>()],
            },
            UsesEvents = !settings.Get(ScanOnly),
            After = after,
            DoneFolder = done,
            FailedFolder = failed,
        };
    }

    private static string FullPath(string path) => Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));

    private static string? Aside(SettingValues settings, Setting<string?> setting, string root) =>
        settings.Get(setting) switch
        {
            null => null,
            var path when FullPath(path) == root => throw settings.Mistake(
                setting,
                "this is the watched folder itself. Name a subfolder of it, or another."
            ),
            var path => FullPath(path),
        };
}

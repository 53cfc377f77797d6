using Ingest.Settings;
using Ingest.Sources.Files.Stores;
using Ingest.Sources.Files.Watching;

namespace Ingest.Sources.Files;

/// <summary>The settings of a pipeline that watches a folder.</summary>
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
        "How long a file must stay unchanged to count as complete. Whole records load without this wait."
    );

    public static readonly Setting<TimeSpan> ScanInterval = Group.Duration(
        "scan-interval",
        TimeSpan.FromSeconds(2),
        "The shortest time between two scans of the folder.",
        min: TimeSpan.FromMilliseconds(10)
    );

    public static readonly Setting<bool> ScanOnly = Group.Switch(
        "scan-only",
        "Find files by scanning alone, without file system events. Use this on network volumes."
    );

    public static readonly Setting<AfterLoad> After = Group.Choice(
        "after",
        AfterLoad.Keep,
        "What to do with a file once it is loaded and has stopped changing."
    );

    public static readonly Setting<string?> DoneDir = Group.Path(
        "done-dir",
        "DIR",
        "The folder that loaded files are moved to when 'after' is 'move'."
    );

    public static readonly Setting<string?> FailedDir = Group.Path(
        "failed-dir",
        "DIR",
        "The folder that failed files are moved to. Without it, they stay where they are."
    );

    public static FolderOptions ToOptions(SettingValues settings)
    {
        var given = settings.Require(Watch);
        var store = new StoreList().StoreOf(given);
        var root = store.FullPathOf(given);
        if (!store.IsFolder(root))
        {
            var problem = store.StatusOf(root) is null
                ? $"there is no folder {root}. Create it first."
                : $"{root} is a file. Name its folder, or use 'ingest load'.";
            throw settings.Mistake(Watch, problem);
        }

        var after = settings.Get(After);
        var done = TargetFolder(settings, DoneDir, store, root);
        var failed = TargetFolder(settings, FailedDir, store, root);
        if (after == AfterLoad.Move && done is null)
        {
            throw settings.Mistake(After, "moving files needs a folder to move them to. Name it with done-dir.");
        }

        if (after != AfterLoad.Move && done is not null)
        {
            throw settings.Mistake(DoneDir, "files are moved there only if 'after' is 'move'.");
        }

        string?[] targets = [done, failed];
        return new FolderOptions(store, root, settings.Get(QuietTime), settings.Get(ScanInterval))
        {
            Filter = FileSettings.ToFilter(settings) with { SkippedFolders = [.. targets.OfType<string>()] },
            UsesEvents = !settings.Get(ScanOnly),
            After = after,
            DoneFolder = done,
            FailedFolder = failed,
        };
    }

    /// <summary>The full path of a folder that files are moved to, if the setting names one.</summary>
    private static string? TargetFolder(
        SettingValues settings,
        Setting<string?> setting,
        IObjectStore store,
        string root
    )
    {
        if (settings.Get(setting) is not { } given)
        {
            return null;
        }

        var folder = store.FullPathOf(given);
        if (folder == root)
        {
            throw settings.Mistake(
                setting,
                "this is the watched folder itself. Name a subfolder of it, or another folder."
            );
        }

        return folder;
    }
}

using Ingest.Settings;
using Ingest.Settings.Groups;
using Ingest.Sinks.Rows;

namespace Ingest.Sources.Files;

internal enum DedupeRule
{
    Content,

    /// <summary>Known content under another path is a new source.</summary>
    NameAndContent,
}

/// <summary>What <c>load</c> and a watched folder have in common.</summary>
internal static class FileSettings
{
    public static readonly SettingGroup Group = new("Files");

    public static readonly Setting<IReadOnlyList<string>> Include = Group.List(
        "include",
        "PATTERN",
        "Take only the files of a folder that match, such as '*.log' or '*.bin,*.dat'."
    );

    public static readonly Setting<IReadOnlyList<string>> Exclude = Group.List(
        "exclude",
        "PATTERN",
        "Leave out the files and subfolders that match."
    );

    public static readonly Setting<bool> AllNames = Group.Switch(
        "all-names",
        "Take hidden, temporary and system names too, such as .log, upload.part and Thumbs.db."
    );

    public static readonly Setting<DedupeRule> Dedupe = Group.Choice(
        "dedupe",
        DedupeRule.Content,
        "What makes a file the same as one that is loaded."
    );

    public static readonly Setting<bool> Preallocated = Group.Switch(
        "preallocated",
        "Zeros at the end of a file are room that its writer has not filled yet."
    );

    public static readonly Setting<double?> MaxRejectShare = Group.Custom<double?>(
        "max-reject-share",
        ValueKind.Share,
        null,
        null,
        "Fail a file, and store nothing of it, if a larger share of its bytes would be rejected, such as 5%."
    );

    public static FileFilter ToFilter(SettingValues settings) =>
        new()
        {
            Includes = ToPatterns(settings, Include),
            Excludes = ToPatterns(settings, Exclude),
            TakesAllNames = settings.Get(AllNames),
        };

    public static FileLoadOptions ToOptions(SettingValues settings, TablePlan plan) =>
        new()
        {
            Input = InputSettings.ToOptions(settings, plan),
            Dedupe = settings.Get(Dedupe),
            IsPreallocated = settings.Get(Preallocated),
            MaxRejectShare = settings.Get(MaxRejectShare),
        };

    private static List<FilePattern> ToPatterns(SettingValues settings, Setting<IReadOnlyList<string>> setting) =>
        FilePattern.ParseAll(settings.Get(setting))
        ?? throw settings.Mistake(setting, $"its braces make over {FilePattern.MaxSpellings} patterns. Use '*'.");
}

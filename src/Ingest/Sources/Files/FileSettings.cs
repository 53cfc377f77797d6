using Ingest.Settings;
using Ingest.Settings.Groups;
using Ingest.Sinks.Rows;
using Ingest.Sources.Files.Filtering;
using Ingest.Sources.Files.Requests;

namespace Ingest.Sources.Files;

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
        "How a file that is already loaded is recognised: by its content, or by its path and its content."
    );

    public static readonly Setting<bool> Preallocated = Group.Switch(
        "preallocated",
        "Treat zeros at the end of a file as space that its writer has not filled yet, and do not read them."
    );

    public static readonly Setting<double?> MaxRejectShare = Group.Custom<double?>(
        "max-reject-share",
        ValueKind.Share,
        null,
        null,
        "Fail a file, and store nothing of it, if more than this share of its bytes would be rejected, such as 5%."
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
        ?? throw settings.Mistake(
            setting,
            $"its braces expand to over {FilePattern.MaxSpellings} patterns. Use '*' instead."
        );
}

using Ingest.Formats.Inputs;
using Ingest.Parsers.Text;
using Ingest.Settings.Groups;
using Ingest.Sources.Files;
using Ingest.Sources.Files.Watching;
using Ingest.Sources.Kafka;
using Ingest.Web;

namespace Ingest.Settings;

/// <summary>Finds settings that were given, but have no effect beside the others.</summary>
internal static class IdleSettings
{
    private static readonly Rule[] SourceRules =
    [
        new(KafkaSettings.Group, IsFolder, "the pipeline watches a folder, and this is for Kafka"),
        new(
            [.. FolderSettings.Group, .. FileSettings.Group, .. InputSettings.Group],
            IsKafka,
            "the pipeline reads Kafka, and this is for files"
        ),
    ];

    private static readonly Rule[] Rules =
    [
        new(FileSettings.Preallocated, UnpacksFiles, "it is for plain files, and these are text or compressed"),
        new(
            WebSettings.StatusToken,
            settings => settings.Get(WebSettings.Listen).EndPoint is null,
            "'listen' is off, so there is no status page"
        ),
        new(
            DatabaseSettings.DataDir,
            settings => settings.IsGiven(DatabaseSettings.Db),
            "'db' names a server, and this folder is for the embedded one"
        )
        {
            // An image sets the folder for whoever names no server.
            SparesVariables = true,
        },
    ];

    /// <summary>A value that several pipelines share is idle only if none of them has a use for it.</summary>
    /// <param name="taken">The settings of the command. A settings file may hold others, for other commands.</param>
    /// <param name="sharedWithOthers">The layers that also serve pipelines which were not picked.</param>
    public static IEnumerable<string> Find(
        IReadOnlyList<Setting> taken,
        IReadOnlyList<SettingValues> pipelines,
        SettingLayer[] sharedWithOthers
    )
    {
        // Only a worker chooses its source. To another command, the file's source means nothing.
        var choosesSource = taken.Contains(FolderSettings.Watch);
        foreach (var rule in choosesSource ? SourceRules.Concat(Rules) : Rules)
        {
            var uses = pipelines.SelectMany(pipeline =>
                rule.Settings.Intersect(taken)
                    .SelectMany(pipeline.OriginsOf)
                    .Select(origin => (Origin: origin, IsIdle: rule.Applies(pipeline)))
            );
            foreach (var origin in uses.GroupBy(use => use.Origin).Where(same => same.All(use => use.IsIdle)))
            {
                var isSpared =
                    (rule.SparesVariables && origin.Key.IsVariable)
                    || sharedWithOthers.Any(layer => layer.Holds(origin.Key));
                if (!isSpared)
                {
                    yield return $"{origin.Key.Describe()} has no effect: {rule.Reason}.";
                }
            }
        }
    }

    /// <summary>What is taken as it is given, but is most likely not what was meant.</summary>
    public static IEnumerable<string> FindDoubts(IReadOnlyList<Setting> taken, SettingValues settings)
    {
        var folders = taken.Contains(LayoutSettings.ImportPath) ? settings.Get(LayoutSettings.ImportPath) : [];
        foreach (var folder in folders.Where(folder => !Directory.Exists(folder)))
        {
            yield return $"import-path has no effect: there is no folder '{folder}'.";
        }

        var schema = taken.Contains(TableSettings.Schema) ? settings.Get(TableSettings.Schema) : null;
        if (schema is not null && Accents.Compose(schema) != schema)
        {
            yield return "the schema's name has an accent as a character of its own, so a query that is typed will "
                + $"not find it. For a new schema, write '{Accents.Compose(schema)}'.";
        }
    }

    private static bool UnpacksFiles(SettingValues settings) =>
        settings.Get(FileSettings.Preallocated)
        && (
            settings.Get(InputSettings.Text) != TextForm.None
            || settings.Get(InputSettings.Compression) is not (Compression.Auto or Compression.None)
        );

    private static bool IsFolder(SettingValues settings) =>
        settings.IsGiven(FolderSettings.Watch) && !settings.IsGiven(KafkaSettings.Brokers);

    private static bool IsKafka(SettingValues settings) =>
        !settings.IsGiven(FolderSettings.Watch)
        && (settings.IsGiven(KafkaSettings.Brokers) || settings.IsGiven(KafkaSettings.Topic));

    private sealed record Rule(IEnumerable<Setting> Settings, Func<SettingValues, bool> Applies, string Reason)
    {
        public bool SparesVariables { get; init; }
    }
}

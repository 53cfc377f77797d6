using Ingest.Catalog;
using Ingest.Formats.Inputs;
using Ingest.Formats.Inputs.Archives;
using Ingest.Parsers.Text;
using Ingest.Settings;
using Ingest.Settings.Groups;
using Ingest.Sources;
using Ingest.Sources.Files;

namespace Ingest.Configuring;

/// <summary>Finds settings that were given, but have no effect beside the others.</summary>
internal static class IdleSettings
{
    private static readonly Rule[] CommonRules =
    [
        new(FileSettings.Preallocated, UnpacksFiles, "it is for plain files, and these are text or compressed"),
        new(InputSettings.AnyContent, HasNoLayout, "without a layout, only recognised formats are read"),
        new(LayoutSettings.ImportPath, ImportsNothing, "neither a layout nor a payload is given"),
        new(WebSettings.StatusToken, ServesNothing, "'listen' is off, so there is no status page"),
        new(DatabaseSettings.DataDir, NamesServer, "'db' names a server, and this folder is for the embedded one")
        {
            // A container image sets this variable for the users who name no server.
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
        // Only a worker chooses its source. To another command, the source in a settings file means nothing.
        var choosesSource = SourceList.Kinds.All(kind => taken.Contains(kind.ChosenBy));
        var rules = choosesSource ? SourceList.Kinds.Select(RuleFor).Concat(CommonRules) : CommonRules;
        foreach (var rule in rules)
        {
            foreach (var uses in FindUses(rule, taken, pipelines).GroupBy(use => use.Origin))
            {
                var origin = uses.Key;
                var isIdle = uses.All(use => use.WhyIdle is not null);
                var isSpared = rule.SparesVariables && origin.IsVariable;
                var servesOthers = sharedWithOthers.Any(layer => layer.Holds(origin));
                if (isIdle && !isSpared && !servesOthers)
                {
                    yield return $"{origin.Describe()} has no effect: {uses.First().WhyIdle}.";
                }
            }
        }
    }

    /// <summary>Values that are taken as they are given, but are most likely not what was meant.</summary>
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
            yield return "the schema's name has an accent that is stored apart from its letter, so a typed query will "
                + $"not find the schema. For a new schema, write '{Accents.Compose(schema)}'.";
        }
    }

    private static IEnumerable<Use> FindUses(
        Rule rule,
        IReadOnlyList<Setting> taken,
        IReadOnlyList<SettingValues> pipelines
    ) =>
        from pipeline in pipelines
        from setting in rule.Settings.Intersect(taken)
        from origin in pipeline.OriginsOf(setting)
        select new Use(origin, rule.WhyIdle(pipeline, setting));

    /// <summary>The settings of one kind of source are idle in a pipeline of a kind that does not share them.</summary>
    private static Rule RuleFor(SourceKind owner)
    {
        return new Rule(owner.AllGroups.SelectMany(group => group), WhyIdle);

        string? WhyIdle(SettingValues pipeline, Setting setting)
        {
            if (SourceList.Find(pipeline) is not { } chosen || chosen.AllGroups.Contains(setting.Group))
            {
                return null;
            }

            return $"the pipeline {chosen.Wording.Activity}, and this is for {owner.Wording.Subject}";
        }
    }

    private static bool UnpacksFiles(SettingValues settings)
    {
        var isText = settings.Get(InputSettings.Text) != TextForm.None;
        var isCompressed = settings.Get(InputSettings.Compression) is not (Compression.Auto or Compression.None);
        return settings.Get(FileSettings.Preallocated) && (isText || isCompressed);
    }

    private static bool HasNoLayout(SettingValues settings) => !settings.IsGiven(LayoutSettings.Layout);

    /// <summary>A folder that is missing has a warning of its own.</summary>
    private static bool ImportsNothing(SettingValues settings) =>
        HasNoLayout(settings)
        && !settings.IsGiven(LayoutSettings.Payload)
        && settings.Get(LayoutSettings.ImportPath).All(Directory.Exists);

    private static bool ServesNothing(SettingValues settings) => settings.Get(WebSettings.Listen).EndPoint is null;

    private static bool NamesServer(SettingValues settings) => settings.IsGiven(DatabaseSettings.Db);

    /// <summary>One pipeline's view of a value that was given.</summary>
    private sealed record Use(SettingOrigin Origin, string? WhyIdle);

    /// <param name="WhyIdle">Gives null if the pipeline has a use for the setting.</param>
    private sealed record Rule(IEnumerable<Setting> Settings, Func<SettingValues, Setting, string?> WhyIdle)
    {
        public Rule(Setting setting, Func<SettingValues, bool> isIdle, string reason)
            : this(setting, (pipeline, _) => isIdle(pipeline) ? reason : null) { }

        public bool SparesVariables { get; init; }
    }
}

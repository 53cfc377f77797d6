using Ingest.Settings;
using Ingest.Sources;
using Ingest.Sources.Files;
using Ingest.Sources.Kafka;

namespace Ingest.Catalog;

/// <summary>The kinds of source that a worker can load from, and the choice among them.</summary>
internal static class SourceList
{
    /// <summary>In the order of help and the reference. A new kind of source adds its line here.</summary>
    public static IReadOnlyList<SourceKind> Kinds { get; } = [new FolderKind(), new KafkaKind()];

    /// <summary>The kind that a pipeline's settings ask for; null if they ask for none, or for several.</summary>
    public static SourceKind? Find(SettingValues settings) => FindAll(settings) is [var only] ? only : null;

    /// <summary>Like <see cref="Find"/>, but throws a mistake that says what is missing or doubled.</summary>
    public static SourceKind Choose(SettingValues settings) =>
        FindAll(settings) switch
        {
            [] => throw Missing(settings),
            [var only] => only,
            [var first, var second, ..] => throw Doubled(settings, first, second),
        };

    private static List<SourceKind> FindAll(SettingValues settings)
    {
        var chosen = Kinds.Where(kind => settings.IsGiven(kind.ChosenBy)).ToList();
        return chosen.Count > 0 ? chosen : [.. Kinds.Where(kind => kind.IsImpliedBy(settings))];
    }

    private static Exception Missing(SettingValues settings)
    {
        if (settings.Pipeline is null)
        {
            var flags = string.Join(", or ", Kinds.Select(kind => kind.Wording.Flags));
            return settings.Mistake($"Say what to load: {flags}, or --config FILE.");
        }

        var keys = string.Join(", or with ", Kinds.Select(kind => kind.Wording.Keys));
        return settings.Mistake($"say what to load, with {keys}.");
    }

    private static Exception Doubled(SettingValues settings, SourceKind first, SourceKind second) =>
        settings.Mistake(
            second.ChosenBy,
            $"a pipeline has one source, and {first.ChosenBy.Name} is given too. "
                + "Make them two pipelines of a settings file."
        );
}

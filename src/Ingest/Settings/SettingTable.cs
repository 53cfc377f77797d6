using Ingest.Settings.Groups;
using Ingest.Sources.Files;
using Ingest.Sources.Files.Watching;
using Ingest.Sources.Kafka;
using Ingest.Web;

namespace Ingest.Settings;

internal static class SettingTable
{
    /// <summary>
    /// Every group, in the order of the reference. <c>scripts/update-references</c> brings that and the JSON Schema up
    /// to date.
    /// </summary>
    public static IReadOnlyList<SettingGroup> Groups { get; } =
    [
        LayoutSettings.Group,
        LimitSettings.Group,
        InputSettings.Group,
        FileSettings.Group,
        FolderSettings.Group,
        KafkaSettings.Group,
        TableSettings.Group,
        PipelineSettings.Group,
        DatabaseSettings.Group,
        WebSettings.Group,
        LogSettings.Group,
    ];

    public static IEnumerable<Setting> All => Groups.SelectMany(group => group);
}

using Ingest.Settings;
using Ingest.Settings.Groups;

namespace Ingest.Catalog;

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
        .. SourceList.Kinds.SelectMany(kind => kind.AllGroups).Distinct(),
        TableSettings.Group,
        PipelineSettings.Group,
        DatabaseSettings.Group,
        WebSettings.Group,
        LogSettings.Group,
    ];

    public static IEnumerable<Setting> All => Groups.SelectMany(group => group);
}

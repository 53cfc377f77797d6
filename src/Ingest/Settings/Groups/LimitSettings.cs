using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Interpreting;

namespace Ingest.Settings.Groups;

internal static class LimitSettings
{
    public static readonly SettingGroup Group = new("Limits");

    public static readonly Setting<long> RecordSize = Group.Size(
        "max-record-size",
        Limits.Default.MaxRecordBytes,
        "The largest size of one record, or of one field of a header."
    );

    public static readonly Setting<long> InflatedSize = Group.Size(
        "max-inflated-size",
        Limits.Default.MaxInflatedBytes,
        "The most bytes that one record may unpack to through the layout's 'process' keys, such as zlib."
    );

    public static readonly Setting<int> Depth = Group.Number(
        "max-depth",
        Limits.Default.MaxDepth,
        "How many levels deep the layout's types may nest in one record.",
        max: 100_000
    );

    public static readonly Setting<int> Elements = Group.Number(
        "max-elements",
        Limits.Default.MaxElements,
        "The most items that the repeated fields of one record may have in all."
    );

    public static readonly Setting<int> StateEntries = Group.Number(
        "max-state-entries",
        Limits.Default.MaxStateEntries,
        "The most keys that one map of the layout's state may hold."
    );

    public static readonly Setting<long> RejectSize = Group.Size(
        "max-reject-size",
        Limits.Default.MaxRejectBytes,
        "How many bytes of one reject are kept. Its offset and full length are always recorded.",
        min: 0,
        max: 512 << 20
    );

    public static readonly Setting<long> LeadingJunk = Group.Size(
        "max-leading-junk",
        Limits.Default.MaxLeadingJunkBytes,
        "An input fails if its first record comes later than this many bytes, as the layout is then probably wrong.",
        max: 1L << 40
    );

    public static Limits ToLimits(SettingValues settings) =>
        new()
        {
            Names = new OptionNames
            {
                BareType = LayoutSettings.Type.Flag,
                Parameters = LayoutSettings.Param.Flag,
                MaxRecordBytes = RecordSize.Flag,
                MaxInflatedBytes = InflatedSize.Flag,
                MaxDepth = Depth.Flag,
                MaxElements = Elements.Flag,
                MaxStateEntries = StateEntries.Flag,
                MaxLeadingJunkBytes = LeadingJunk.Flag,
                HowToReadAgain = "forget the source and load it again",
                HowToDecodeRest = "replay decodes further",
            },
            MaxRecordBytes = (int)settings.Get(RecordSize),
            MaxInflatedBytes = (int)settings.Get(InflatedSize),
            MaxDepth = settings.Get(Depth),
            MaxElements = settings.Get(Elements),
            MaxStateEntries = settings.Get(StateEntries),
            MaxRejectBytes = (int)settings.Get(RejectSize),
            MaxLeadingJunkBytes = settings.Get(LeadingJunk),
        };
}

using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Interpreting;

namespace Ingest.Settings.Groups;

internal static class LimitSettings
{
    public static readonly SettingGroup Group = new("Limits");

    public static readonly Setting<long> RecordSize = Group.Size(
        "max-record-size",
        Limits.Default.MaxRecordBytes,
        "The largest record, or field of a header."
    );

    public static readonly Setting<long> InflatedSize = Group.Size(
        "max-inflated-size",
        Limits.Default.MaxInflatedBytes,
        "The most that the process steps of one record may put out."
    );

    public static readonly Setting<int> Depth = Group.Number(
        "max-depth",
        Limits.Default.MaxDepth,
        "How deep types may nest.",
        max: 100_000
    );

    public static readonly Setting<int> Elements = Group.Number(
        "max-elements",
        Limits.Default.MaxElements,
        "The most repeated items in one record."
    );

    public static readonly Setting<long> RejectSize = Group.Size(
        "max-reject-size",
        Limits.Default.MaxRejectBytes,
        "The bytes kept of one reject. Its range is exact whatever is kept.",
        min: 0,
        max: 512 << 20
    );

    public static readonly Setting<long> LeadingJunk = Group.Size(
        "max-leading-junk",
        Limits.Default.MaxLeadingJunkBytes,
        "An input with no good record in this many bytes fails as having the wrong layout.",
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
                MaxLeadingJunkBytes = LeadingJunk.Flag,
                HowToReadAgain = "forget the source and load it again",
                HowToDecodeRest = "replay decodes further",
            },
            MaxRecordBytes = (int)settings.Get(RecordSize),
            MaxInflatedBytes = (int)settings.Get(InflatedSize),
            MaxDepth = settings.Get(Depth),
            MaxElements = settings.Get(Elements),
            MaxRejectBytes = (int)settings.Get(RejectSize),
            MaxLeadingJunkBytes = settings.Get(LeadingJunk),
        };
}

namespace Ingest.Formats.Inputs.Recognising;

/// <summary>
/// People write short layouts of their own for captures, which step over the magic. This only keeps such a layout from
/// being refused its files, and has no part in recognising them.
/// </summary>
internal static class HomeMadeLayouts
{
    public static bool HasShapeOf(string format, LayoutSigns layout) =>
        format switch
        {
            "pcap" => layout.HeaderBytes is 24 || layout.StartsWithSizes(4, 2, 2, 4, 4, 4, 4),
            "pcapng" => layout.StartsWithSizes(4, 4, null),
            _ => false,
        };
}

using System.Buffers.Binary;

namespace Ingest.Formats.Inputs.Recognising;

/// <summary>
/// People write short layouts of their own that step over a magic. This only keeps such a layout from being refused
/// its files, and has no part in recognising them.
/// </summary>
internal static class HomeMadeLayouts
{
    private const int MagicBytes = 4;
    private const int DltStorageHeaderBytes = 16;
    private const int DltLengthOffset = 18;
    private const int ShortestBlfHeaderBytes = 72;

    /// <param name="start">The content's first bytes, padded with zeros.</param>
    public static bool MayRead(string format, LayoutSigns layout, ReadOnlySpan<byte> start)
    {
        var hasMagicOfItsOwn = layout.StartsWithSizes(MagicBytes) && SharesOnlyMagic(format, start);
        return !layout.IsBuiltIn && (hasMagicOfItsOwn || HasShapeOf(format, layout, start));
    }

    private static bool HasShapeOf(string format, LayoutSigns layout, ReadOnlySpan<byte> start) =>
        format switch
        {
            "pcap" => layout.HeaderBytes is 24 || layout.StartsWithSizes(4, 2, 2, 4, 4, 4, 4),
            "pcapng" => HasShapeOfPcapng(layout),
            "dlt" => layout.IsOneRecord || HasShapeOfDlt(layout, start),
            "blf" => layout.IsOneRecord || layout.HeaderBytes is null or >= ShortestBlfHeaderBytes,
            _ => false,
        };

    /// <summary>It starts with any block, or with the fields of a section's header.</summary>
    private static bool HasShapeOfPcapng(LayoutSigns layout) =>
        layout.StartsWithSizes(4, 4, null)
        || layout.StartsWithSizes(4, 4, 4, null)
        || layout.StartsWithSizes(4, 4, 4, 2, 2, 8);

    /// <summary>Its records are as long as the first message, or no length is taken from before DLT's own.</summary>
    private static bool HasShapeOfDlt(LayoutSigns layout, ReadOnlySpan<byte> start)
    {
        if (layout.RecordBytes is { } recordBytes)
        {
            var firstLength = BinaryPrimitives.ReadUInt16BigEndian(start[DltLengthOffset..]);
            return recordBytes == DltStorageHeaderBytes + firstLength;
        }

        return layout.FirstSizeFromData is null or 0 or > DltLengthOffset;
    }

    /// <summary>Other formats have chosen the same magics, and go on with a version or a count of their own.</summary>
    private static bool SharesOnlyMagic(string format, ReadOnlySpan<byte> start) =>
        format switch
        {
            "pcap" => start[MagicBytes..] is not ([2, 0, ..] or [0, 2, ..]),
            "dlt" => start[DltStorageHeaderBytes] >> 5 != 1,
            "blf" => start[MagicBytes] < ShortestBlfHeaderBytes,
            _ => false,
        };
}

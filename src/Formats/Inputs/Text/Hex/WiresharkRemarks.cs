using System.Text.RegularExpressions;

namespace Ingest.Formats.Inputs.Text.Hex;

/// <summary>Recognises what Wireshark writes between the dumps of packets.</summary>
internal sealed partial class WiresharkRemarks
{
    private bool _hasDetails;
    private bool _hasFrameHeadings;
    private bool _isNextDumpDerived;

    /// <summary>Wireshark's heading for a packet's details, which are indented below it.</summary>
    [GeneratedRegex(@"^Frame \d+: .*bytes? on wire")]
    private static partial Regex DetailsHeading { get; }

    /// <summary>Wireshark's heading for a packet's own bytes, which it writes only if others follow.</summary>
    [GeneratedRegex(@"^(?:Frame|Packet) \(\d+ bytes?\):")]
    private static partial Regex FrameHeading { get; }

    /// <summary>Wireshark's heading for bytes that it has shown before, or has made itself.</summary>
    [GeneratedRegex(@"^(?:Reassembled|Decrypted|(?:Un|De)compressed|De-chunked|Bitstring|Unaligned) .*\(\d+ bytes?\):")]
    private static partial Regex DerivedHeading { get; }

    public static bool IsDerivedHeading(ReadOnlySpan<char> text) => DerivedHeading.IsMatch(text);

    /// <summary>Takes note of headings. Returns whether the line is a remark that could pass for data.</summary>
    public bool Observe(ReadOnlySpan<char> line)
    {
        var text = line.TrimStart();
        _hasDetails |= DetailsHeading.IsMatch(line);
        _hasFrameHeadings |= FrameHeading.IsMatch(text);
        var isDerived = _hasFrameHeadings && IsDerivedHeading(text);
        _isNextDumpDerived |= isDerived;
        var isDetail = _hasDetails && line.StartsWith("    ") && !Remarks.DamagedRow.IsMatch(text);
        return isDerived || isDetail || Remarks.BitField.IsMatch(text);
    }

    /// <summary>Returns whether the dump that starts now has bytes that Wireshark derived from the packets.</summary>
    public bool StartDump()
    {
        var isDerived = _isNextDumpDerived;
        _isNextDumpDerived = false;
        return isDerived;
    }
}

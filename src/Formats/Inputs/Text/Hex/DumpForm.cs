namespace Ingest.Formats.Inputs.Text.Hex;

/// <summary>How the rows of a dump are laid out.</summary>
/// <param name="OffsetDigits">The fewest digits that an offset has.</param>
/// <param name="Radixes">The radixes in which the offsets add up: some of 16, 8 and 10.</param>
/// <param name="TextColumn">How far from the offset the text starts; null if there is none.</param>
/// <param name="WordBytes">Above 1 if the last group is filled up with zeros, as od and hexdump do.</param>
internal sealed record DumpForm(
    int OffsetDigits,
    bool HasColon,
    int[] Radixes,
    int? TextColumn,
    GroupOrder Order,
    int WordBytes
)
{
    public bool Matches(DumpOffset offset) =>
        offset.HasColon == HasColon && (HasColon || offset.Digits >= OffsetDigits);
}

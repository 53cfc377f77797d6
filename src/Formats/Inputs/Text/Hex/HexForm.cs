namespace Ingest.Formats.Inputs.Text.Hex;

/// <summary>How a hex text is laid out, as its start shows. One line alone often cannot say what is data.</summary>
internal sealed record HexForm
{
    /// <summary>Null unless the lines start with offsets.</summary>
    public DumpForm? Dump { get; init; }

    /// <summary>The lines have no offsets, but end with their bytes as text.</summary>
    public bool HasTextColumn { get; init; }

    /// <summary>12:00:05 is a time, and not three bytes.</summary>
    public bool HasBareClocks { get; init; }

    /// <summary>Many lines start with a number such as 12.345.</summary>
    public bool HasElapsedTimes { get; init; }

    public bool HasTrailingClocks { get; init; }

    /// <summary>Labels that are not common, but that most of this text's data comes after.</summary>
    public string[] OwnLabels { get; init; } = [];

    /// <summary>Some data comes after a time or a label.</summary>
    public bool IsLog { get; init; }

    /// <summary>All data does.</summary>
    public bool IsAllPrefixed { get; init; }

    public bool HasColonsInData { get; init; }

    public bool HasSemicolonComments { get; init; }

    /// <summary>Why the text cannot be read without a guess.</summary>
    public (int Line, TextMistake Mistake)? Doubt { get; init; }

    /// <summary>A line of digits and spaces is then all data.</summary>
    public bool IsPlain => Dump is null && !HasTextColumn && !IsLog;
}

internal enum GroupOrder
{
    Unknown,
    AsWritten,

    /// <summary>A group of digits is a little-endian number, so its last byte comes first.</summary>
    Reversed,
}

/// <param name="OffsetDigits">The fewest that an offset has.</param>
/// <param name="Radixes">Those in which the offsets add up: some of 16, 8 and 10.</param>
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
    public bool Takes(DumpOffset offset) => offset.HasColon == HasColon && (HasColon || offset.Digits >= OffsetDigits);
}

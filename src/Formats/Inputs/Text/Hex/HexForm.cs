namespace Ingest.Formats.Inputs.Text.Hex;

/// <summary>How a hex text is laid out, as its start shows. One line alone often cannot say what is data.</summary>
internal sealed record HexForm
{
    /// <summary>Null unless the lines start with offsets.</summary>
    public DumpForm? Dump { get; init; }

    /// <summary>The lines have no offsets, but end with their bytes as text.</summary>
    public bool HasTextColumn { get; init; }

    /// <summary>In this text, 12:00:05 is a time, and not three bytes.</summary>
    public bool HasBareClocks { get; init; }

    /// <summary>Many lines start with a number such as 12.345.</summary>
    public bool HasElapsedTimes { get; init; }

    /// <summary>Most lines have a time after their data.</summary>
    public bool HasTrailingClocks { get; init; }

    /// <summary>Labels that are not common, but that most of this text's data comes after.</summary>
    public string[] OwnLabels { get; init; } = [];

    /// <summary>Some data comes after a time or a label.</summary>
    public bool IsLog { get; init; }

    /// <summary>All data comes after a time or a label.</summary>
    public bool IsAllPrefixed { get; init; }

    public bool HasColonsInData { get; init; }

    public bool HasSemicolonComments { get; init; }

    /// <summary>Why the text cannot be read without a guess.</summary>
    public HexDoubt? Doubt { get; init; }

    /// <summary>Whether a line of digits and spaces is all data.</summary>
    public bool IsPlain => Dump is null && !HasTextColumn && !IsLog;
}

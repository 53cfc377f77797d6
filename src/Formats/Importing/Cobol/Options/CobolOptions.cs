using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.Cobol.Options;

/// <summary>Where a record descriptor word keeps its length.</summary>
internal enum DescriptorForm
{
    /// <summary>Two bytes big-endian, then two zeros: z/OS, and GnuCOBOL's default.</summary>
    Be,

    /// <summary>Two zeros, then two bytes little-endian.</summary>
    Le,
    Be32,
    Le32,
    Be16,
}

/// <summary>How many bytes a binary number of so many digits takes.</summary>
internal enum BinarySizes
{
    /// <summary>2, 4 or 8.</summary>
    Ibm,

    /// <summary>1, 2, 4 or 8.</summary>
    GnuCobol,

    /// <summary>The fewest that hold it, as in Micro Focus COBOL.</summary>
    Smallest,
}

internal enum LineEnd
{
    /// <summary>With or without a carriage return before it.</summary>
    LineFeed,

    /// <summary>EBCDIC's NL.</summary>
    NextLine,
    Return,

    /// <summary>Records are no lines, and any line end in them is data.</summary>
    None,
}

internal enum FloatForm
{
    Ibm,
    Ieee,
}

internal sealed record CobolOptions
{
    public SourceForm? SourceForm { get; init; }

    /// <summary>Null if records have no descriptor word.</summary>
    public DescriptorForm? Descriptor { get; init; }

    /// <summary>The length in a descriptor word leaves out the word itself.</summary>
    public bool DescriptorExcludesItself { get; init; }

    /// <summary>Records lie in blocks that have descriptor words too.</summary>
    public bool IsBlocked { get; init; }

    public bool IsLineSequential { get; init; }

    /// <summary>If null, NL for EBCDIC lines and LF for any other.</summary>
    public LineEnd? LineEnd { get; init; }

    /// <summary>Whether a level 49 VARCHAR holds only its used characters. If null, it holds all.</summary>
    public bool? StoresOnlyUsedText { get; init; }

    /// <summary>If null, the source decides.</summary>
    public bool? PointIsComma { get; init; }

    /// <summary>The size of fixed records, if more than the copybook describes.</summary>
    public int? RecordBytes { get; init; }

    /// <summary>
    /// Whether a table with DEPENDING ON holds only its used slots. If null, it does when records have descriptor
    /// words.
    /// </summary>
    public bool? StoresOnlyUsedSlots { get; init; }

    /// <summary>If null, IBM's for EBCDIC data and GnuCOBOL's for any other.</summary>
    public BinarySizes? BinarySizes { get; init; }

    /// <summary>If null, IBM's for EBCDIC data and IEEE for any other.</summary>
    public FloatForm? Floats { get; init; }

    /// <summary>Columns are named after their fields alone, without the groups around them.</summary>
    public bool HasShortNames { get; init; }

    /// <summary>Nothing but its own counts says where a record ends.</summary>
    public bool HasBareVariableRecords =>
        (StoresOnlyUsedSlots == true || StoresOnlyUsedText == true)
        && this is { Descriptor: null, RecordBytes: null, IsLineSequential: false };

    private bool AsksForLines => IsLineSequential || LineEnd is not (null or Options.LineEnd.None);

    /// <exception cref="UsageException">The options do not fit each other.</exception>
    public void Check()
    {
        if (Descriptor is null && (IsBlocked || DescriptorExcludesItself))
        {
            throw new UsageException("--blocked and --rdw-excludes-itself go with --rdw. Add it, or leave them out.");
        }

        if (Descriptor is not null && RecordBytes is not null)
        {
            throw new UsageException("--record-size is for fixed records, and --rdw for variable ones. Give only one.");
        }

        if (Descriptor is not null && (IsLineSequential || LineEnd is not null))
        {
            throw new UsageException(
                "Records have descriptor words or are lines. Leave out --rdw, or the options for lines."
            );
        }

        if (IsLineSequential && LineEnd == Options.LineEnd.None)
        {
            throw new UsageException(
                "--line-end none is for fixed records. With --line-sequential, give lf, nl or cr."
            );
        }
    }

    /// <summary>Adds what the program declares about its file, where the options leave that open.</summary>
    public CobolOptions For(bool isDeclaredLines, bool isDeclaredRecords)
    {
        var leavesOpen = this is { Descriptor: null, RecordBytes: null, LineEnd: null };
        var hasLines = AsksForLines || (isDeclaredLines && leavesOpen);
        var lineEnd = isDeclaredRecords && !hasLines ? Options.LineEnd.None : LineEnd;
        return this with { IsLineSequential = hasLines, LineEnd = lineEnd };
    }
}

namespace Ingest.Parsers.Importing.Cobol;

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

    /// <summary>The size of fixed records, if more than the copybook describes.</summary>
    public int? RecordBytes { get; init; }

    /// <summary>Whether a table with DEPENDING ON holds only its used slots. If null, it does when records have descriptor words.</summary>
    public bool? StoresOnlyUsedSlots { get; init; }

    /// <summary>If null, IBM's for EBCDIC data and GnuCOBOL's for any other.</summary>
    public BinarySizes? BinarySizes { get; init; }

    /// <summary>If null, IBM's for EBCDIC data and IEEE for any other.</summary>
    public FloatForm? Floats { get; init; }

    /// <summary>Columns are named after their fields alone, without the groups around them.</summary>
    public bool HasShortNames { get; init; }
}

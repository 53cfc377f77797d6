namespace Ingest.Sources.Files.Comparing;

/// <summary>How a file's bytes after its header stand to a source's.</summary>
internal enum Likeness
{
    Different,
    Same,

    /// <summary>It has all of the source, and more.</summary>
    Longer,

    /// <summary>It is the start of the source.</summary>
    Shorter,

    /// <summary>It ends between two of the source's hashes, and agrees with those before.</summary>
    Undecided,

    /// <summary>It has the source's records, and ends within the damaged tail or footer after them.</summary>
    CutEnding,

    /// <summary>It has the source's records, then as many other bytes as the source's damaged tail or footer.</summary>
    OtherEnding,

    /// <summary>
    /// It has the source's records, then more and other bytes than the source's damaged tail or footer.
    /// </summary>
    LongerEnding,
}

namespace Ingest.Sinks.Ledger.Files;

/// <summary>What the ledger is to note of a file, once it is known what the file is.</summary>
/// <param name="Seen">Null for standard input, which has no path.</param>
internal abstract record FileChange(string Name, FileSighting? Seen, bool IsSettled)
{
    /// <summary>An earlier row for this path that is now obsolete. It goes only if it has no records.</summary>
    public long? ReplacedId { get; init; }

    /// <summary>That row goes even so, and its records with it, as the file has them all.</summary>
    public bool ReplacesRows { get; init; }
}

/// <summary>
/// Claims a source in order to load it: a new one, or <paramref name="Existing"/> if nobody has changed it since.
/// </summary>
/// <param name="Key">Null while the file has no whole record, which is the least that a match must cover.</param>
internal sealed record FileClaim(
    string Name,
    FileSighting? Seen,
    KnownSource? Existing,
    long RecordsStart,
    byte[]? Header,
    byte[]? Key
) : FileChange(Name, Seen, IsSettled: false);

/// <summary>Adds a row that says why nothing of the file loads.</summary>
/// <param name="ContentId">The source that the file repeats, or that was at its path before.</param>
internal sealed record FileNote(
    string Name,
    FileSighting? Seen,
    bool IsSettled,
    string State,
    string? Problem,
    long? ContentId
) : FileChange(Name, Seen, IsSettled);

/// <summary>Remembers the present look of a file whose row is still true.</summary>
internal sealed record FileRevisit(string Name, FileSighting? Seen, bool IsSettled, long SourceId, long? ContentId)
    : FileChange(Name, Seen, IsSettled);

namespace Ingest.Formats.Importing.Cobol.Items;

/// <summary>An 01 level, and where it stands.</summary>
/// <param name="IsInFile">
/// It may describe a file; the records of a program's working storage are second choices.
/// </param>
/// <param name="File">The file whose FD it follows.</param>
internal sealed record CobolRecord(DataItem Item, bool IsInFile, FileDescription? File)
{
    /// <summary>The record that it says it redefines.</summary>
    public CobolRecord? Redefined { get; init; }

    private object Area => File ?? Redefined?.Area ?? Item;

    /// <summary>Whether the two are forms of the same bytes: by REDEFINES, or by belonging to one file.</summary>
    public bool SharesBytesWith(CobolRecord other) => Area == other.Area;
}

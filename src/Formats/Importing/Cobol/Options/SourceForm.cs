namespace Ingest.Formats.Importing.Cobol.Options;

internal enum SourceForm
{
    /// <summary>Columns 1 to 6 and from 73 on are for sequence numbers, and column 7 marks comments.</summary>
    Fixed,
    Free,
}

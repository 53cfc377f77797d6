namespace Ingest.Parsers.Diagnostics;

/// <summary>A place in a text file that a user wrote. Lines and columns count from 1.</summary>
internal readonly record struct SourcePosition(string File, int Line, int Column)
{
    public override string ToString() => $"{File}:{Line}:{Column}";
}

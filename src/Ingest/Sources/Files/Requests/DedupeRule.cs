namespace Ingest.Sources.Files.Requests;

/// <summary>What makes a file the same as one that is loaded.</summary>
internal enum DedupeRule
{
    Content,

    /// <summary>Known content under another path is a new source.</summary>
    NameAndContent,
}

namespace Ingest.Sources.Files.Requests;

/// <summary>What became of a request for a file.</summary>
internal enum FileResult
{
    /// <summary>All that the file holds is stored, as rows or as rejects.</summary>
    Loaded,

    /// <summary>It was stored before, under this name or another.</summary>
    Duplicate,

    /// <summary>Nothing loads, as it may be a shorter version of a known file.</summary>
    Waiting,

    Empty,

    /// <summary>It does not fit the layout.</summary>
    Failed,

    Unreadable,

    /// <summary>It is not there any more.</summary>
    Vanished,

    /// <summary>What is whole is stored, and the rest has yet to arrive.</summary>
    Growing,

    /// <summary>Another worker has its source.</summary>
    Busy,

    /// <summary>
    /// Reading stopped early, for other files' sake or because the file was replaced. Ask for it again.
    /// </summary>
    Interrupted,
}

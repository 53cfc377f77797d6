namespace Ingest.Basics;

internal enum ExitCode
{
    Done = 0,

    /// <summary>Some input was rejected or failed, and the rest loaded.</summary>
    Rejected = 1,

    /// <summary>Wrong usage, path, SQL, layout or settings, or tables that do not fit the layout.</summary>
    Usage = 2,

    /// <summary>A service is unreachable or refuses us.</summary>
    Unreachable = 3,

    /// <summary>A fault of our own.</summary>
    Fault = 4,

    /// <summary>A signal stopped the command before it was done. Shells give the same code for Ctrl+C.</summary>
    Interrupted = 130,
}

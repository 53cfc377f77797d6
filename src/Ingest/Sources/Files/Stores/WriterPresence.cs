namespace Ingest.Sources.Files.Stores;

/// <summary>Whether a program may still write to an object.</summary>
internal enum WriterPresence
{
    /// <summary>The system will not say: outside Linux, on network volumes, or for another user's file.</summary>
    Unknown,
    None,

    /// <summary>A program has the file open for writing, or has it mapped.</summary>
    Some,
}

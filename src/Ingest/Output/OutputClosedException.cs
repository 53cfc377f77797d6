namespace Ingest.Output;

/// <summary>Standard output was a pipe, and its reader has gone.</summary>
internal sealed class OutputClosedException() : Exception("Standard output is closed.");

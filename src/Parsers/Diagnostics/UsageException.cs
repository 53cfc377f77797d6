namespace Ingest.Parsers.Diagnostics;

/// <summary>A user's mistake that has no place in a file. The message gives the cause and what would work.</summary>
internal sealed class UsageException(string message) : Exception(message);

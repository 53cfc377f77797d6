namespace Ingest.Parsers.Diagnostics;

/// <summary>A user's mistake that has no place in a file. The message names the cause and the way out.</summary>
internal sealed class UsageException(string message) : Exception(message);

namespace Ingest.Basics;

/// <summary>Input that cannot be loaded ends the command, or a worker's pipeline, with exit code 1.</summary>
internal sealed class WrongInputException(string message) : Exception(message);

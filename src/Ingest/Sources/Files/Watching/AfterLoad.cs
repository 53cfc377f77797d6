namespace Ingest.Sources.Files.Watching;

/// <summary>What becomes of a file once it is loaded and quiet.</summary>
internal enum AfterLoad
{
    Keep,
    Move,
    Delete,
}

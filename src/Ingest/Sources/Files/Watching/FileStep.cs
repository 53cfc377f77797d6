namespace Ingest.Sources.Files.Watching;

/// <summary>What to do next with a file of a watched folder.</summary>
internal enum FileStep
{
    Read,
    AwaitQuiet,

    /// <summary>Wait for the program that has it open to close it.</summary>
    AwaitWriter,
    Retire,

    /// <summary>Leave it alone until it changes.</summary>
    Finish,
}

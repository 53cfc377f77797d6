namespace Ingest.Sources.Files.Scheduling;

/// <param name="WasRenamedIn">It had a temporary name until now, which is how writers say that it is complete.</param>
internal readonly record struct DueFile(PendingFile File, bool WasRenamedIn);

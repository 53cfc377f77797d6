namespace Ingest.Sources.Files.Stores;

/// <summary>
/// Taken before an object is compared with the ledger in full. While it holds, the object is what was compared, and
/// only then is it moved or deleted. A store whose versions are not proof enough derives a seal of its own.
/// </summary>
internal record ObjectSeal(Guid Version);

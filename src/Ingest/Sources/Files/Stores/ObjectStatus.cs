namespace Ingest.Sources.Files.Stores;

/// <summary>What a store says of an object, without reading it.</summary>
/// <param name="Version">Changes with every write. The ledger keeps it as the path's stamp.</param>
/// <param name="ChangedAt">By the store's clock, which may not be ours.</param>
internal readonly record struct ObjectStatus(long SizeBytes, Guid Version, DateTimeOffset ChangedAt)
{
    /// <summary>It can be read again, and from any offset. A pipe or a device cannot.</summary>
    public required bool CanSeek { get; init; }

    /// <summary>A writer may append to it. An object that is only ever replaced is complete once it is there.</summary>
    public required bool CanGrow { get; init; }

    /// <summary>Stays with the object when it is renamed. Null if the store has nothing of the kind.</summary>
    public Guid? Node { get; init; }
}

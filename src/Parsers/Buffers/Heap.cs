namespace Ingest.Parsers.Buffers;

/// <summary>The managed heap, which all pipelines of a process share.</summary>
internal static class Heap
{
    /// <summary>The heap's limit if it has one, as in a container; else the machine's memory.</summary>
    public static long LimitBytes { get; } = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    /// <summary>Buffers may take half. The rest is for what cannot spill: trees, rejects and the drivers.</summary>
    public static bool HasRoomForBuffer(long bytes) =>
        GC.GetTotalMemory(forceFullCollection: false) + bytes <= LimitBytes / 2;
}

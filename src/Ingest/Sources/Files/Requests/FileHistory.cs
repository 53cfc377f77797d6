using Ingest.Output;

namespace Ingest.Sources.Files.Requests;

/// <summary>What a user should hear of how a file stands to what was loaded before.</summary>
internal readonly record struct FileHistory
{
    /// <summary>How this load goes on from an earlier one.</summary>
    public string? Continuation { get; init; }

    public string? Warning { get; init; }

    /// <summary>If another layout made the rows that are stored of it: the bytes which that layout rejected.</summary>
    public long? OtherLayoutRejectedBytes { get; init; }

    /// <summary>Its source was finished before this reading.</summary>
    public bool WasFinished { get; init; }

    /// <summary>It had failed before, and has not changed since.</summary>
    public bool HadFailed { get; init; }

    /// <param name="files">A path, or their number in words.</param>
    public static string AdviseOnOtherLayout(string files, long fileCount, long rejectedBytes)
    {
        var was = fileCount == 1 ? "was" : "were";
        var it = fileCount == 1 ? "it" : "them";
        var rejected = Quantity.Count(rejectedBytes, "rejected byte");
        var replay = rejectedBytes == 0 ? "" : $" 'ingest replay' decodes the {rejected} again with this one.";
        return $"{files} {was} loaded with another version of the layout, and the rows stay as they are.{replay} "
            + $"To replace the rows, run 'ingest forget' on {it} and load {it} again.";
    }
}

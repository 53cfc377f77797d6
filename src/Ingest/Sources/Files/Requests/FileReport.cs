using Ingest.Output;
using Ingest.Parsers.Records;
using Ingest.Sources.Files.Stores;

namespace Ingest.Sources.Files.Requests;

/// <summary>What became of one request. Whatever it says is stored has been committed.</summary>
internal sealed record FileReport(FileRequest Request, FileResult Result, string? Detail = null)
{
    public const string AlreadyLoaded = "already loaded";
    public const string Changed = "it was changed while it was read";

    /// <summary>The file as it was when it was opened. Null for a pipe.</summary>
    public ObjectStatus? Status { get; init; }

    /// <summary>The file need not be read again while its version stays.</summary>
    public bool IsSettled { get; init; }

    /// <summary>Set if one was asked for, and all of the file was compared with the ledger or stored.</summary>
    public ObjectSeal? Seal { get; init; }

    /// <summary>Where the zeros start that were not read, if there are any.</summary>
    public long? WrittenEnd { get; init; }

    /// <summary>What was read is stored whole, and the file had other content by the end of the reading.</summary>
    public bool WasOverwritten { get; init; }

    public long? SourceId { get; init; }

    public FileHistory History { get; init; }

    /// <summary>What this request stored.</summary>
    public DecodeCounts Counts { get; init; }

    /// <summary>The first of the rejects that this request stored.</summary>
    public (long Offset, string Reason)? FirstReject { get; init; }

    /// <summary>It decoded, and PostgreSQL refused its rows, so the layout is not to blame.</summary>
    public bool IsFirstRejectRefused { get; init; }

    /// <summary>What an earlier, interrupted load of the source had rejected.</summary>
    public long EarlierRejectedBytes { get; init; }

    /// <summary>Why the content ends before the file does, as in a cut archive.</summary>
    public string? InputProblem { get; init; }

    /// <summary>Zeros at the end that were read as data, though they may be room that was never written.</summary>
    public long TrailingZeroBytes { get; init; }

    /// <summary>Its first records were read from a long run of zeros.</summary>
    public bool StartsWithZeros { get; init; }

    /// <summary>The time that went on reading stored content again, only to recognise it.</summary>
    public TimeSpan ComparingTime { get; init; }

    public string Path => Request.Path;

    /// <summary>This and a later report of the same source, as one.</summary>
    public FileReport FollowedBy(FileReport later) =>
        later with
        {
            Counts = Counts + later.Counts,
            FirstReject = FirstReject ?? later.FirstReject,
            IsFirstRejectRefused = (FirstReject is null ? later : this).IsFirstRejectRefused,
            History = History == default ? later.History : History,
            StartsWithZeros = StartsWithZeros || later.StartsWithZeros,
            TrailingZeroBytes = Math.Max(TrailingZeroBytes, later.TrailingZeroBytes),
        };

    /// <summary>What a user should know of a file whose records did load.</summary>
    public IEnumerable<string> Warnings()
    {
        if (FirstReject is var (offset, reason))
        {
            yield return $"rejected {Bytes(Counts.RejectedBytes)}, first at offset {offset}: {reason}";
        }

        if (!IsFirstRejectRefused && RejectShare.FindWarning(Counts) is { } doubt)
        {
            yield return doubt;
        }

        if (History.Warning is { } warning)
        {
            yield return warning;
        }

        if (EarlierRejectedBytes > 0)
        {
            yield return $"an earlier, interrupted load of it rejected {Bytes(EarlierRejectedBytes)}";
        }

        if (InputProblem is not null)
        {
            yield return InputProblem.TrimEnd('.') + "; what comes before that is loaded";
        }

        if (StartsWithZeros)
        {
            yield return "its records start with a long run of zero bytes, which were read as data. "
                + "If it was truncated under its writer, they are a hole: "
                + "have the writer open it for appending, or rotate it by renaming.";
        }

        if (TrailingZeroBytes > 0)
        {
            var zeros = Quantity.Count(TrailingZeroBytes, "zero byte");
            yield return $"it ends in {zeros}, which were read as data. "
                + "If its writer fills files with zeros beforehand, run 'ingest forget' on it, "
                + "and load it with --preallocated.";
        }
    }

    private static string Bytes(long count) => Quantity.Count(count, "byte");
}

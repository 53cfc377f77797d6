using Ingest.Parsers.Records;

namespace Ingest.Sinks.Ledger.Files;

/// <summary>
/// A file's record area up to the end of its furthest stored batch. The ledger does not look into the hashes.
/// </summary>
internal sealed record KnownContent(long Length, long Index, byte[] Hashes, ReadContext Context);

/// <summary>What follows a file's last whole record: a damaged tail, then a footer.</summary>
internal readonly record struct FileEnding(long Length, Guid? Hash, long TailLength, long TailSkippedBytes);

/// <summary>A source as the ledger had it at one moment.</summary>
internal sealed record KnownSource
{
    public required long Id { get; init; }

    /// <summary>Changes with every update, so that a claim can insist on the state that it was decided on.</summary>
    public required long Version { get; init; }

    public required string Name { get; init; }

    public required string State { get; init; }

    public required string? Problem { get; init; }

    /// <summary>The worker that has claimed it, if its lease still runs.</summary>
    public required long? HolderId { get; init; }

    public required long RecordsStart { get; init; }

    /// <summary>Of the header whose row is stored; null before one is.</summary>
    public required Guid? HeaderHash { get; init; }

    /// <summary>Null until a batch with a whole record is stored.</summary>
    public required KnownContent? Content { get; init; }

    public required byte[] EarlierEnds { get; init; }

    public required FileEnding Ending { get; init; }

    public required long RecordCount { get; init; }

    public required long LoadedBytes { get; init; }

    public required long RejectedBytes { get; init; }

    /// <summary>Of the layout that last loaded it.</summary>
    public required string? LayoutFingerprint { get; init; }

    /// <summary>A claim must cut the ledger's content back to <see cref="Content"/>.</summary>
    public bool IsTakenBack { get; private init; }

    /// <summary>How much is stored from the start without a gap.</summary>
    public required long StoredLength { get; init; }

    public long Length => Content?.Length ?? 0;

    public bool IsFinished => State == SourceState.Loaded;

    /// <summary>Keeps the start of a finished source. The rest becomes a tail, which a claim withdraws.</summary>
    /// <param name="hash">Of all that the source holds now.</param>
    public KnownSource TakeBackAfter(KnownContent kept, Guid hash) =>
        this with
        {
            Content = kept,
            StoredLength = kept.Length,
            Ending = new FileEnding(Length - kept.Length, hash, TailLength: Length - kept.Length, TailSkippedBytes: 0),
            IsTakenBack = true,
        };
}

internal readonly record struct StoredKey(byte[] Key, long SourceId, long Number);

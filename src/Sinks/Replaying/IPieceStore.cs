using Npgsql;

namespace Ingest.Sinks.Replaying;

/// <summary>A place where undecoded bytes are kept.</summary>
internal interface IPieceStore
{
    /// <summary>Whether the ledger counts each piece as a loaded record, and not as rejected bytes.</summary>
    bool HoldsRecords { get; }

    /// <summary>The pieces as they were when reading began, in the order of their sources.</summary>
    IAsyncEnumerable<StoredPiece> ReadAsync(NpgsqlConnection connection, CancellationToken cancellation);

    /// <returns>False if some are gone already, in which case the transaction must be rolled back.</returns>
    Task<bool> RemoveAsync(
        NpgsqlConnection connection,
        IReadOnlyList<StoredPiece> pieces,
        CancellationToken cancellation
    );
}

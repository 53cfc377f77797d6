using Ingest.Parsers.Records;
using Npgsql;

namespace Ingest.Sinks.Ledger;

/// <summary>The contexts at the starts of one transaction's rejects, which a replay needs.</summary>
internal sealed class RejectContexts
{
    /// <summary>
    /// Each of thousands of rejects may have its own version of a large map. Those past this size go without.
    /// </summary>
    private const int MaxBytes = 32 << 20;

    /// <summary>Stands for a context that was not empty, and that is not stored.</summary>
    private static readonly Guid NotKept = Guid.Empty;

    private readonly List<StoredContext> _kept = [];
    private ReadContext _last;
    private long _byteCount;

    /// <summary>Stores the contexts in the connection's transaction, once that has locked the sources.</summary>
    public static Task WriteAsync(NpgsqlConnection connection, List<Reject> rejects, CancellationToken cancellation)
    {
        if (rejects.TrueForAll(reject => reject.Context.IsEmpty))
        {
            return Task.CompletedTask;
        }

        var contexts = new RejectContexts();
        rejects.ForEach(reject => contexts.Add(reject));
        var statement = StoredContext.AddTo("ingest.reject_contexts", contexts._kept);
        return connection.ExecuteAsync(statement, cancellation);
    }

    /// <summary>What each reject refers to its context by. It is null for the empty one.</summary>
    public static Guid?[] HashesOf(IReadOnlyList<Reject> rejects) => rejects.Column(new RejectContexts().Add);

    private Guid? Add(Reject reject)
    {
        if (reject.Context.IsEmpty)
        {
            return null;
        }

        if (_byteCount >= MaxBytes)
        {
            return NotKept;
        }

        // A full map rejects record after record, all with one large context. It is written out only once.
        var isAsBefore = reject.Context == _last && reject.Key.SourceId == _kept[^1].SourceId;
        if (!isAsBefore)
        {
            _kept.Add(StoredContext.Of(reject.Key.SourceId, reject.Context)!);
            _byteCount += _kept[^1].Data.Length;
        }

        _last = reject.Context;
        return _kept[^1].Hash;
    }
}

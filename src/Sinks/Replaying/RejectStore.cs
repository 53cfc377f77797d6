using System.Runtime.CompilerServices;
using Ingest.Parsers.Records;
using Ingest.Sinks.Ledger;
using Ingest.Sinks.Queries;
using Ingest.Sinks.Statements;
using Npgsql;

namespace Ingest.Sinks.Replaying;

/// <summary>
/// The rejects whose bytes were all kept. Those of a file that touch are joined, as the old layout may have cut a
/// record in two.
/// </summary>
internal sealed class RejectStore(SourceFilter sources, StoredSourceKind kind) : IPieceStore
{
    private const int MaxJoinedBytes = 16 << 20;
    private const int MaxJoinedRejects = 100_000;

    private const string CountIncomplete = $"""
        select count(*)
        from ingest.reject_entries r
        join ingest.source_entries s on s.id = r.source_id
        where {SourceFilter.Condition} and length(r.data) < r.byte_count
        """;

    /// <summary>
    /// The start of a reason tells whether the bytes follow the records, or are flawed. Many rejects in a row may have
    /// one large context, which comes only with the first.
    /// </summary>
    private const string ReadComplete = $"""
        select r.id::text, r.source_id, r.start_offset, r.position, r.data, r.message_header,
               starts_with(r.reason, $4) or starts_with(r.reason, $5),
               case when starts_with(r.reason, $6) then r.reason end,
               coalesce(r.counted_bytes, r.byte_count), r.kind in ('conversion', 'refused'), r.context,
               case when (r.source_id, r.context) is distinct from (lag(r.source_id) over w, lag(r.context) over w)
                    then (select data from ingest.reject_contexts where source_id = r.source_id and hash = r.context)
               end
        from ingest.reject_entries r
        join ingest.source_entries s on s.id = r.source_id
        where {SourceFilter.Condition} and {SourceFilter.IsOfMessages} = $3 and length(r.data) = r.byte_count
        window w as (order by r.source_id, r.start_offset, r.position, r.id)
        order by r.source_id, r.start_offset, r.position, r.id
        """;

    private const string Delete = "delete from ingest.reject_entries where id = any($1::bigint[])";

    private readonly bool _areMessages = kind == StoredSourceKind.Messages;
    private (long SourceId, Guid? Hash, ReadContext Context) _lastContext;

    public bool HoldsRecords => false;

    /// <summary>
    /// Counts the rejects that were larger than the cap on kept bytes, which cannot be decoded again.
    /// </summary>
    public static Task<long> CountIncompleteAsync(
        NpgsqlConnection connection,
        SourceFilter sources,
        CancellationToken cancellation
    ) => connection.ScalarAsync<long>(CountIncomplete, sources.Arguments, cancellation);

    public async IAsyncEnumerable<StoredPiece> ReadAsync(
        NpgsqlConnection connection,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        await using var command = connection.CreateCommand(
            ReadComplete,
            [.. sources.Arguments, _areMessages, Reject.BadFooter, Reject.AfterLastField, Reject.BadMessage]
        );
        await using var row = await command.ExecuteReaderAsync(cancellation);
        _lastContext = default;
        var touching = new List<StoredPiece>();
        while (await row.ReadAsync(cancellation))
        {
            var piece = ReadPiece(row);
            if (touching.Count > 0 && !Continues(touching, piece))
            {
                yield return Join(touching);
                touching.Clear();
            }

            touching.Add(piece);
        }

        if (touching.Count > 0)
        {
            yield return Join(touching);
        }
    }

    public async Task<bool> RemoveAsync(
        NpgsqlConnection connection,
        IReadOnlyList<StoredPiece> pieces,
        CancellationToken cancellation
    )
    {
        string[] ids = [.. pieces.SelectMany(piece => piece.Handles)];
        var deletedCount = await connection.ExecuteAsync(Delete, [ids], cancellation);
        return deletedCount == ids.Length;
    }

    private static StoredPiece Join(List<StoredPiece> pieces)
    {
        if (pieces is [var only])
        {
            return only;
        }

        return pieces[0] with
        {
            Bytes = [.. pieces.SelectMany(piece => piece.Bytes)],
            Handles = [.. pieces.SelectMany(piece => piece.Handles)],
            CountedBytes = pieces.Sum(piece => piece.CountedBytes),
            WasFramed = pieces.TrueForAll(piece => piece.WasFramed),
        };
    }

    private StoredPiece ReadPiece(NpgsqlDataReader row)
    {
        var key = new RecordKey(row.GetInt64(1), row.GetInt64(2), row.GetOrDefault<int?>(3));
        var header = row.GetOrDefault<byte[]>(5);
        var contextHash = row.GetOrDefault<Guid?>(10);
        if (key.SourceId != _lastContext.SourceId || contextHash != _lastContext.Hash)
        {
            _lastContext = (key.SourceId, contextHash, StoredContext.Read(row, 11));
        }

        var context = _lastContext.Context;
        var isWholeMessage = _areMessages && key.Position is null or 0 && header is null && context.Overhang is null;
        return new StoredPiece(key, row.GetFieldValue<byte[]>(4), Handles: [row.GetString(0)])
        {
            MessageHeader = header,
            IsWholeMessage = isWholeMessage,
            FollowsRecords = row.GetBoolean(6),
            Flaw = row.GetOrDefault<string>(7),
            CountedBytes = row.GetInt64(8),
            WasFramed = row.GetBoolean(9),
            Context = context,
            StartsAfresh = isWholeMessage && contextHash is null,
        };
    }

    private bool Continues(List<StoredPiece> touching, StoredPiece next)
    {
        var last = touching[^1];
        if (
            next.FollowsRecords
            || next.Flaw is not null
            || last.Flaw is not null
            || next.StandsAlone
            || last.StandsAlone
        )
        {
            return false;
        }

        if (_areMessages || last.Key.Position is not null)
        {
            return next.Key == last.Key with { Position = last.Key.Position + last.Bytes.Length };
        }

        var hasRoom = next.Key.Offset - touching[0].Key.Offset < MaxJoinedBytes && touching.Count < MaxJoinedRejects;
        return hasRoom && next.Key == last.Key with { Offset = last.Key.Offset + last.Bytes.Length };
    }
}

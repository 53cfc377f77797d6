using System.Runtime.CompilerServices;
using Ingest.Parsers.Records;
using Ingest.Sinks.Queries;
using Ingest.Sinks.Statements;
using Npgsql;

namespace Ingest.Sinks.Replaying;

/// <summary>
/// The rejects whose bytes were all kept. Those of a file that touch are joined, as the old layout may have cut a
/// record in two.
/// </summary>
internal sealed class RejectStore(SourceFilter sources, bool areMessages) : IPieceStore
{
    private const int MaxJoinedBytes = 16 << 20;
    private const int MaxJoinedRejects = 100_000;

    private const string Rejects =
        "from ingest.reject_entries r join ingest.source_entries s on s.id = r.source_id "
        + $"where {SourceFilter.Condition}";

    public bool HoldsRecords => false;

    /// <summary>
    /// Counts the rejects that were larger than the cap on kept bytes, which cannot be decoded again.
    /// </summary>
    public static Task<long> CountIncompleteAsync(
        NpgsqlConnection connection,
        SourceFilter sources,
        CancellationToken cancellation
    ) =>
        connection.ScalarAsync<long>(
            $"select count(*) {Rejects} and length(r.data) < r.byte_count",
            sources.Arguments,
            cancellation
        );

    public async IAsyncEnumerable<StoredPiece> ReadAsync(
        NpgsqlConnection connection,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        await using var command = connection.CreateCommand(
            $"""
            select r.id::text, r.source_id, r.start_offset, r.position, r.data, r.message_header, starts_with(r.reason, $4) or starts_with(r.reason, $5),
                   case when starts_with(r.reason, $6) then r.reason end
            {Rejects} and (s.kind <> 'file') = $3 and length(r.data) = r.byte_count
            order by r.source_id, r.start_offset, r.position
            """,
            [.. sources.Arguments, areMessages, Reject.BadFooter, Reject.AfterLastField, Reject.BadMessage]
        );
        await using var row = await command.ExecuteReaderAsync(cancellation);
        var run = new List<StoredPiece>();
        while (await row.ReadAsync(cancellation))
        {
            var key = new RecordKey(row.GetInt64(1), row.GetInt64(2), row.GetOrDefault<int?>(3));
            var flaw = row.GetOrDefault<string>(7);
            var startsAfresh = row.GetBoolean(6) || flaw is not null || run is [{ Flaw: not null }];
            if (run.Count > 0 && (startsAfresh || !Continues(run, key)))
            {
                yield return Join(run);
                run.Clear();
            }

            run.Add(
                new StoredPiece(key, row.GetFieldValue<byte[]>(4), [row.GetString(0)])
                {
                    MessageHeader = row.GetOrDefault<byte[]>(5),
                    IsWholeMessage = areMessages && key.Position is null or 0 && row.IsDBNull(5),
                    FollowsRecords = row.GetBoolean(6),
                    Flaw = flaw,
                }
            );
        }

        if (run.Count > 0)
        {
            yield return Join(run);
        }
    }

    public async Task<bool> RemoveAsync(
        NpgsqlConnection connection,
        IReadOnlyList<StoredPiece> pieces,
        CancellationToken cancellation
    )
    {
        string[] ids = [.. pieces.SelectMany(piece => piece.Handles)];
        return await connection.ExecuteAsync(
                "delete from ingest.reject_entries where id = any($1::bigint[])",
                [ids],
                cancellation
            ) == ids.Length;
    }

    private static StoredPiece Join(List<StoredPiece> run) =>
        run is [var only]
            ? only
            : run[0] with
            {
                Bytes = [.. run.SelectMany(piece => piece.Bytes)],
                Handles = [.. run.SelectMany(piece => piece.Handles)],
            };

    private bool Continues(List<StoredPiece> run, RecordKey next)
    {
        var (first, last) = (run[0].Key, run[^1]);
        return areMessages
            ? next == last.Key with { Position = last.Key.Position + last.Bytes.Length }
            : next == last.Key with { Offset = last.Key.Offset + last.Bytes.Length }
                && next.Offset - first.Offset < MaxJoinedBytes
                && run.Count < MaxJoinedRejects;
    }
}

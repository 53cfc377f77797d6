using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Records;
using Npgsql;
using static Ingest.Sinks.Ledger.LedgerSql;

namespace Ingest.Sinks.Ledger;

/// <summary>Stores rejects in the ledger.</summary>
internal static class RejectLedger
{
    private const string Insert = """
        insert into ingest.reject_entries
            (source_id, start_offset, position, byte_count, kind, reason, field, field_offset, field_bytes, data,
             message_header, context, counted_bytes)
        select * from unnest($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13)
        """;

    private static readonly string[] KindNames =
    [
        .. Enum.GetNames<RejectKind>().Select(name => name.ToLowerInvariant()),
    ];

    /// <summary>
    /// Stores the rejects in the connection's transaction. Their sources' counts, and their
    /// <see cref="RejectContexts"/>, are left to the caller, as those need the sources locked.
    /// </summary>
    public static Task WriteAsync(
        NpgsqlConnection connection,
        IReadOnlyList<Reject> rejects,
        CancellationToken cancellation
    ) => rejects.Count == 0 ? Task.CompletedTask : connection.ExecuteAsync(ToStatement(rejects), cancellation);

    private static NpgsqlBatchCommand ToStatement(IReadOnlyList<Reject> rejects) =>
        Statement(
            Insert,
            rejects.Column(reject => reject.Key.SourceId),
            rejects.Column(reject => reject.Key.Offset),
            rejects.Column(reject => reject.Key.Position),
            rejects.Column(reject => reject.ByteCount),
            rejects.Column(reject => KindNames[(int)reject.Kind]),
            rejects.Column(reject => reject.Reason),
            rejects.Column(reject => reject.Field),
            rejects.Column(reject => reject.FieldOffset),
            rejects.Column(reject => reject.FieldBytes),
            rejects.Column(reject => reject.Data),
            rejects.Column(reject => reject.MessageHeader),
            RejectContexts.HashesOf(rejects),
            rejects.Column(reject => reject.CountedBytes)
        );
}

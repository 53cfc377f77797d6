using System.IO.Hashing;
using Ingest.Parsers.Records;
using Npgsql;

namespace Ingest.Sinks.Ledger;

/// <summary>A context that is not empty, as the ledger holds it.</summary>
internal sealed record StoredContext(long SourceId, Guid Hash, byte[] Data)
{
    /// <summary>Null for the empty context, which is not stored.</summary>
    public static StoredContext? Of(long sourceId, ReadContext context)
    {
        if (context.IsEmpty)
        {
            return null;
        }

        var data = context.ToBytes();
        return new StoredContext(sourceId, new Guid(XxHash128.Hash(data)), data);
    }

    /// <summary>Reads a column of stored data, in which NULL is the empty context.</summary>
    public static ReadContext Read(NpgsqlDataReader row, int column) =>
        row.IsDBNull(column) ? default : ReadContext.FromBytes(row.GetFieldValue<byte[]>(column));

    /// <summary>
    /// Adds those that a table lacks. Their sources must be locked, or two transactions could wait for each other.
    /// </summary>
    public static NpgsqlBatchCommand AddTo(string table, IEnumerable<StoredContext> contexts)
    {
        List<StoredContext> distinct = [.. contexts.DistinctBy(context => (context.SourceId, context.Hash))];
        return LedgerSql.Statement(
            $"insert into {table} select * from unnest($1, $2, $3) on conflict do nothing",
            distinct.Column(context => context.SourceId),
            distinct.Column(context => context.Hash),
            distinct.Column(context => context.Data)
        );
    }
}

using System.Buffers.Binary;
using Ingest.Sinks.Statements;
using Npgsql;
using NpgsqlTypes;

namespace Ingest.Sinks.Copy;

/// <summary>
/// COPY into a table whose triggers may skip rows. Only Npgsql's importer tells how many rows the server kept. It
/// takes them cell by cell, which costs less than a trigger does.
/// </summary>
internal static class CountedCopy
{
    /// <summary>
    /// A count that grows with each row that this session writes or deletes outside the catalogue. It is NULL if the
    /// server does not count, or the transaction writes to a foreign table.
    /// </summary>
    private const string WritesQuery = """
        select sum(pg_stat_get_xact_tuples_inserted(oid)
                   + pg_stat_get_xact_tuples_updated(oid)
                   + pg_stat_get_xact_tuples_deleted(oid))::bigint
        from pg_class
        where relkind = 'r' and oid >= 16384 and current_setting('track_counts')::boolean
          and case when not exists (select from pg_foreign_table) then true
                   else not exists (
                       select from pg_locks
                       join pg_foreign_table on ftrelid = relation
                       where pid = pg_backend_pid() and mode = 'RowExclusiveLock') end
        """;

    /// <returns>Null if every row was kept.</returns>
    public static async Task<Shortfall?> WriteAsync(
        NpgsqlConnection connection,
        CopyTarget target,
        ReadOnlyMemory<byte> rows,
        CancellationToken cancellation
    )
    {
        var writesBefore = await connection.ScalarAsync<long?>(WritesQuery, [], cancellation);
        long sent = 0;
        long kept = 0;
        foreach (var statementRows in target.CutIntoStatements(rows))
        {
            await using var importer = await connection.BeginBinaryImportAsync(target.Statement, cancellation);
            foreach (var piece in target.Widener?.Widen(statementRows, CopyWriter.MessageBytes) ?? [statementRows])
            {
                sent += await SendAsync(importer, piece, cancellation);
            }

            kept += (long)await importer.CompleteAsync(cancellation);
        }

        if (kept == sent)
        {
            return null;
        }

        var writesAfter = await connection.ScalarAsync<long?>(WritesQuery, [], cancellation);
        var writtenElsewhere = writesAfter - writesBefore - kept;
        return new Shortfall(target, sent, kept, writtenElsewhere >= 0 ? writtenElsewhere : null);
    }

    /// <summary>Cells have no type on the wire, so each is sent as the bytes that it already is.</summary>
    private static async Task<int> SendAsync(
        NpgsqlBinaryImporter importer,
        ReadOnlyMemory<byte> rows,
        CancellationToken cancellation
    )
    {
        var rowCount = 0;
        while (!rows.IsEmpty)
        {
            rowCount++;
            await importer.StartRowAsync(cancellation);
            var cellCount = BinaryPrimitives.ReadInt16BigEndian(rows.Span);
            rows = rows[sizeof(short)..];
            for (var cell = 0; cell < cellCount; cell++)
            {
                var length = BinaryPrimitives.ReadInt32BigEndian(rows.Span);
                var value = rows.Slice(sizeof(int), Math.Max(length, 0));
                if (length < 0)
                {
                    await importer.WriteNullAsync(cancellation);
                }
                else
                {
                    await importer.WriteAsync(value, NpgsqlDbType.Bytea, cancellation);
                }
                rows = rows[(sizeof(int) + value.Length)..];
            }
        }

        return rowCount;
    }
}

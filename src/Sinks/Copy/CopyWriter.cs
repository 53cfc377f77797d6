using Ingest.Sinks.Errors;
using Ingest.Sinks.Statements;
using Ingest.Sinks.StoredTables;
using Npgsql;

namespace Ingest.Sinks.Copy;

/// <summary>Sends encoded rows through binary COPY, straight from their buffer to the socket.</summary>
internal static class CopyWriter
{
    /// <summary>
    /// The server reads a whole message before it parses any of it. Of 32 KiB to 4 MiB, this size loaded fastest.
    /// </summary>
    public const int MessageBytes = 1 << 20;

    private static readonly byte[] Header = [.. "PGCOPY\n"u8, 0xff, .. "\r\n\0"u8, 0, 0, 0, 0, 0, 0, 0, 0];
    private static readonly byte[] Trailer = [0xff, 0xff];

    /// <returns>What triggers kept out of their tables.</returns>
    /// <exception cref="RowsRefusedException">Some row may be at fault.</exception>
    /// <exception cref="UsageException">The table is at fault, and would refuse any row.</exception>
    public static async Task<List<Shortfall>> WriteAsync(
        NpgsqlConnection connection,
        IEnumerable<(CopyTarget Target, ReadOnlyMemory<byte> Rows)> parts,
        CancellationToken cancellation
    )
    {
        var shortfalls = new List<Shortfall>();
        CopyTarget? current = null;
        try
        {
            var hasDeferredChecks = false;
            for (
                List<(CopyTarget Target, ReadOnlyMemory<byte> Rows)> left =
                [
                    .. parts.Where(part => !part.Rows.IsEmpty),
                ];
                left.Count > 0;

            )
            {
                var (target, rows) = TakeNext(left);
                using var use = target.Use();
                current = target;
                hasDeferredChecks |= target.HasDeferredChecks;
                if (!target.MaySkipRows)
                {
                    foreach (var run in target.CutIntoStatements(rows))
                    {
                        await CopyAsync(connection, target, run, cancellation);
                    }
                }
                else if (await CountedCopy.WriteAsync(connection, target, rows, cancellation) is { } shortfall)
                {
                    shortfalls.Add(shortfall);
                }
            }

            // Left until COMMIT, a refusal could not be told from a failure of the ledger.
            if (hasDeferredChecks)
            {
                await connection.ExecuteAsync("SET CONSTRAINTS ALL IMMEDIATE", [], cancellation);
            }

            return shortfalls;
        }
        catch (PostgresException error) when (LockTable.RanOut(error))
        {
            current!.SpareLocks();
            throw;
        }
        catch (PostgresException error) when (CopyErrors.MayLieWithRow(error))
        {
            throw new RowsRefusedException(current!.Table.Id, error);
        }
        catch (PostgresException error) when (Failures.IsServerVerdict(error))
        {
            throw CopyErrors.TakesNoRows(current!, error);
        }
    }

    /// <summary>
    /// Writers of one table wait for each other at every page that they add, so a table that nobody is writing goes
    /// first.
    /// For the user's foreign keys, nothing passes the header, and no child table passes its parent.
    /// </summary>
    private static (CopyTarget Target, ReadOnlyMemory<byte> Rows) TakeNext(
        List<(CopyTarget Target, ReadOnlyMemory<byte> Rows)> left
    )
    {
        var mayPass = left[0].Target.IsInUse && !left.Exists(part => part.Target.IsHeader);
        var index = mayPass
            ? Math.Max(0, left.FindIndex(part => part.Target is { IsInUse: false, Table.Parent: null }))
            : 0;
        var next = left[index];
        left.RemoveAt(index);
        return next;
    }

    private static async Task CopyAsync(
        NpgsqlConnection connection,
        CopyTarget target,
        ReadOnlyMemory<byte> rows,
        CancellationToken cancellation
    )
    {
        // Disposing completes the COPY even after a failure, which is harmless as the transaction is then rolled back.
        await using var copy = await connection.BeginRawBinaryCopyAsync(target.Statement, cancellation);

        // Npgsql's own timeout does not cover large writes.
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var timeout =
            connection.CommandTimeout > 0 ? TimeSpan.FromSeconds(connection.CommandTimeout) : Timeout.InfiniteTimeSpan;
        try
        {
            foreach (
                var message in (target.Widener?.Widen(rows, MessageBytes) ?? Cut(rows)).Prepend(Header).Append(Trailer)
            )
            {
                deadline.CancelAfter(timeout);
                await copy.WriteAsync(message, deadline.Token);
            }
        }
        catch (Exception) when (deadline.IsCancellationRequested)
        {
            cancellation.ThrowIfCancellationRequested();
            throw new NpgsqlException("The server stopped taking rows.", new TimeoutException());
        }
    }

    private static IEnumerable<ReadOnlyMemory<byte>> Cut(ReadOnlyMemory<byte> rows)
    {
        for (var start = 0; start < rows.Length; start += MessageBytes)
        {
            yield return rows.Slice(start, Math.Min(MessageBytes, rows.Length - start));
        }
    }
}

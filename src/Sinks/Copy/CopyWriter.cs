using Ingest.Parsers.Diagnostics;
using Ingest.Sinks.Errors;
using Ingest.Sinks.Statements;
using Ingest.Sinks.StoredTables;
using Npgsql;

namespace Ingest.Sinks.Copy;

/// <summary>Sends encoded rows through binary COPY, straight from their buffer to the socket.</summary>
internal sealed class CopyWriter(NpgsqlConnection connection, TimeProvider time)
{
    /// <summary>
    /// The server reads a whole message before it parses any of it. Of 32 KiB to 4 MiB, this size loaded fastest.
    /// </summary>
    public const int MessageBytes = 1 << 20;

    private static readonly byte[] Header = [.. "PGCOPY\n"u8, 0xff, .. "\r\n\0"u8, 0, 0, 0, 0, 0, 0, 0, 0];
    private static readonly byte[] Trailer = [0xff, 0xff];

    public NpgsqlConnection Connection => connection;

    /// <returns>What triggers kept out of their tables.</returns>
    /// <exception cref="RowsRefusedException">Some row may be at fault.</exception>
    /// <exception cref="UsageException">The table is at fault, and would refuse any row.</exception>
    public async Task<List<Shortfall>> WriteAsync(IEnumerable<CopyPart> parts, CancellationToken cancellation)
    {
        List<CopyPart> left = [.. parts.Where(part => !part.Rows.IsEmpty)];
        var shortfalls = new List<Shortfall>();
        CopyTarget? current = null;
        try
        {
            var hasDeferredChecks = false;
            while (left.Count > 0)
            {
                var (target, rows) = TakeNext(left);
                using var use = target.Use();
                current = target;
                hasDeferredChecks |= target.HasDeferredChecks;
                if (await WritePartAsync(target, rows, cancellation) is { } shortfall)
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
            throw new RowsRefusedException(current!.Table, error);
        }
        catch (PostgresException error) when (Failures.IsServerVerdict(error))
        {
            throw CopyErrors.TakesNoRows(current!, error);
        }
    }

    /// <summary>
    /// Writers of one table wait for each other at every page that they add, so a table that nobody is writing goes
    /// first. For the user's foreign keys, nothing passes the header, and no child table passes its parent.
    /// </summary>
    private static CopyPart TakeNext(List<CopyPart> left)
    {
        var mayPass = left[0].Target.IsInUse && !left.Exists(part => part.Target.IsHeader);
        var firstFree = mayPass ? left.FindIndex(part => part.Target is { IsInUse: false, Table.Parent: null }) : -1;
        var index = Math.Max(firstFree, 0);
        var next = left[index];
        left.RemoveAt(index);
        return next;
    }

    /// <returns>Null if every row was kept.</returns>
    private async Task<Shortfall?> WritePartAsync(
        CopyTarget target,
        ReadOnlyMemory<byte> rows,
        CancellationToken cancellation
    )
    {
        if (target.MaySkipRows)
        {
            return await CountedCopy.WriteAsync(connection, target, rows, cancellation);
        }

        foreach (var statementRows in target.CutIntoStatements(rows))
        {
            await CopyAsync(target, statementRows, cancellation);
        }

        return null;
    }

    private async Task CopyAsync(CopyTarget target, ReadOnlyMemory<byte> rows, CancellationToken cancellation)
    {
        // Disposing completes the COPY even after a failure, which is harmless as the transaction is then rolled back.
        await using var copy = await connection.BeginRawBinaryCopyAsync(target.Statement, cancellation);

        // Npgsql's own timeout does not cover large writes. Each message sets this one anew, on the given clock.
        using var deadline = new CancellationTokenSource(Timeout.InfiniteTimeSpan, time);
        using var stopping = CancellationTokenSource.CreateLinkedTokenSource(cancellation, deadline.Token);
        var timeout =
            connection.CommandTimeout > 0 ? TimeSpan.FromSeconds(connection.CommandTimeout) : Timeout.InfiniteTimeSpan;
        var messages = target.Widener?.Widen(rows, MessageBytes) ?? Cut(rows);
        try
        {
            foreach (var message in messages.Prepend(Header).Append(Trailer))
            {
                deadline.CancelAfter(timeout);
                await copy.WriteAsync(message, stopping.Token);
            }
        }
        catch (Exception) when (stopping.IsCancellationRequested)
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

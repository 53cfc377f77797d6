using Ingest.Parsers;
using Ingest.Sinks.Connections;
using Npgsql;

namespace Ingest.Sinks.Copy;

/// <summary>Sends encoded rows through binary COPY, straight from their buffer to the socket.</summary>
internal static class CopyWriter
{
    /// <summary>The server reads a whole message before it parses any of it. Of 32 KiB to 4 MiB, this size loaded fastest.</summary>
    private const int MessageBytes = 1 << 20;

    private static readonly byte[] Header = [.. "PGCOPY\n"u8, 0xff, .. "\r\n\0"u8, 0, 0, 0, 0, 0, 0, 0, 0];
    private static readonly byte[] Trailer = [0xff, 0xff];

    /// <exception cref="RowsRefusedException">Some row is at fault.</exception>
    /// <exception cref="UsageException">The table is at fault, and would refuse any row.</exception>
    public static async Task WriteAsync(NpgsqlConnection connection, IEnumerable<(CopyTarget Target, ReadOnlyMemory<byte> Rows)> parts, CancellationToken cancellation)
    {
        CopyTarget? current = null;
        try
        {
            var hasDeferredChecks = false;
            for (List<(CopyTarget Target, ReadOnlyMemory<byte> Rows)> left = [.. parts.Where(part => !part.Rows.IsEmpty)]; left.Count > 0;)
            {
                var (target, rows) = TakeNext(left);
                using var use = target.Use();
                current = target;
                hasDeferredChecks |= target.HasDeferredChecks;
                await CopyAsync(connection, target, rows, cancellation);
            }

            // Left until COMMIT, a refusal could not be told from a failure of the ledger.
            if (hasDeferredChecks)
            {
                await connection.ExecuteAsync("SET CONSTRAINTS ALL IMMEDIATE", [], cancellation);
            }
        }
        catch (PostgresException error) when (IsAboutOneRow(error))
        {
            throw new RowsRefusedException(current!.Table.Index, error);
        }
        catch (PostgresException error) when (error.SqlState is ['4', '2', ..] or ['0', 'A', ..] or ['3', 'F', ..] && Failures.Classify(error) == FailureKind.Other)
        {
            var place = error.Where is null ? "" : $" (in {error.Where.Split('\n')[0]})";
            throw new UsageException($"{current!.QuotedName} takes no rows: {error.MessageText}{place}. Mend the table, its triggers or its policies, and load again.");
        }
    }

    /// <summary>
    /// Writers of one table wait for each other at every page that they add, so a table that nobody is writing goes first.
    /// For the user's foreign keys, nothing passes the header, and no child table passes its parent.
    /// </summary>
    private static (CopyTarget Target, ReadOnlyMemory<byte> Rows) TakeNext(List<(CopyTarget Target, ReadOnlyMemory<byte> Rows)> left)
    {
        var mayPass = left[0].Target.IsInUse && !left.Exists(part => part.Target.IsHeader);
        var index = mayPass ? Math.Max(0, left.FindIndex(part => part.Target is { IsInUse: false, Table.Parent: null })) : 0;
        var next = left[index];
        left.RemoveAt(index);
        return next;
    }

    private static async Task CopyAsync(NpgsqlConnection connection, CopyTarget target, ReadOnlyMemory<byte> rows, CancellationToken cancellation)
    {
        // Disposing completes the COPY even after a failure, which is harmless as the transaction is then rolled back.
        await using var copy = await connection.BeginRawBinaryCopyAsync(target.Statement, cancellation);

        // Npgsql's own timeout does not cover large writes.
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var timeout = connection.CommandTimeout > 0 ? TimeSpan.FromSeconds(connection.CommandTimeout) : Timeout.InfiniteTimeSpan;
        try
        {
            foreach (var message in (target.Widener?.Widen(rows, MessageBytes) ?? Cut(rows)).Prepend(Header).Append(Trailer))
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

    private static bool IsAboutOneRow(PostgresException error) => error.SqlState switch
    {
        // The bytes are not in COPY's form, which is our fault.
        PostgresErrorCodes.InvalidBinaryRepresentation or PostgresErrorCodes.BadCopyFileFormat => false,

        // Bad values, constraints, a trigger's RAISE or ASSERT, and rows or index entries that are too large or too deep.
        ['2', '1' or '2' or '3' or '7', ..] or ['P', '0', ..] or ['5', '4', ..] or PostgresErrorCodes.WithCheckOptionViolation => true,
        _ => error.Routine == "exec_stmt_raise" && Failures.Classify(error) == FailureKind.Other,
    };
}

using Ingest.Sinks.Connections;
using Ingest.Sinks.Schema;
using Npgsql;

namespace Ingest.Sinks.Partitions;

/// <summary>Removes a table's old rows with their child rows. The ledger still counts them, so their files are not loaded again.</summary>
internal sealed class Expiry(Database database, TableOptions options, PartitionedTable table)
{
    public async Task RunAsync(DateTime cutoff, CancellationToken cancellation)
    {
        try
        {
            while (await database.InTransactionAsync((transaction, token) => RemoveSomeAsync(transaction.Connection!, cutoff, token), cancellation) is { } dropped)
            {
                options.Notify?.Invoke($"Dropped the partition {dropped}, which is past the retention");
            }
        }
        catch (PostgresException error) when (error.SqlState == PostgresErrorCodes.LockNotAvailable || Failures.Classify(error) == FailureKind.Other)
        {
            options.Notify?.Invoke($"Could not remove old rows from {options.Schema}.{table.Name} ({error.MessageText}). They stay until the next try");
        }
    }

    /// <returns>The partition that was dropped; null once there is none left to drop and the default partition is swept.</returns>
    private async Task<string?> RemoveSomeAsync(NpgsqlConnection connection, DateTime cutoff, CancellationToken cancellation)
    {
        await SchemaLock.TakeAsync(connection, options.Schema, cancellation);
        var partitions = await table.RefreshAsync(connection, cancellation);
        var family = await TableFamily.ReadAsync(connection, options.Schema, table.Name, cancellation);
        if (partitions.Ranges.Find(range => range.Period.End <= cutoff).Name is { } expired)
        {
            // The lock keeps a late row from slipping in between, which would leave its children behind.
            var deleteChildren = family.HasChildren ? family.DeleteChildrenOf($"SELECT {family.KeyColumns} FROM {expired}") : "";
            await connection.ExecuteAsync($"LOCK TABLE {expired} IN SHARE MODE; {deleteChildren}; DROP TABLE {expired}", [], cancellation);
            return expired;
        }

        if (partitions.Default is not null)
        {
            var delete = $"DELETE FROM {partitions.Default} WHERE {table.QuotedKey} < {Period.Literal(cutoff)} RETURNING {family.KeyColumns}";
            await connection.ExecuteAsync(family.DeleteChildrenOf(delete), [], cancellation);
        }

        return null;
    }
}

using Ingest.Sinks.Connections;
using Ingest.Sinks.Errors;
using Ingest.Sinks.Ledger.Tables;
using Ingest.Sinks.Schema;
using Ingest.Sinks.Statements;
using Ingest.Sinks.StoredTables;
using Npgsql;

namespace Ingest.Sinks.Partitions;

/// <summary>
/// Removes a table's old rows with their child rows. The ledger still counts them, so their files are not loaded again.
/// </summary>
internal sealed class Expiry(Database database, TableOptions options, PartitionedTable table)
{
    public async Task RunAsync(DateTime cutoff, CancellationToken cancellation)
    {
        try
        {
            Task<List<string>> RemoveAsync(NpgsqlTransaction transaction, CancellationToken token) =>
                RemoveSomeAsync(transaction.Connection!, cutoff, token);

            while (await database.InTransactionAsync(RemoveAsync, cancellation) is [_, ..] dropped)
            {
                foreach (var name in dropped)
                {
                    options.Notify?.Invoke($"Dropped the partition {name}, which is past the retention");
                }
            }
        }
        catch (PostgresException error) when (PartitionedTable.CanBePutOff(error))
        {
            options.Notify?.Invoke(
                $"Could not remove old rows from {options.Schema}.{table.Name}: "
                    + $"{Failures.Report(error)} They stay until the next try"
            );
        }
    }

    /// <returns>The partitions that were dropped; none once all are gone and the default partition is swept.</returns>
    private async Task<List<string>> RemoveSomeAsync(
        NpgsqlConnection connection,
        DateTime cutoff,
        CancellationToken cancellation
    )
    {
        await SchemaLock.TakeAsync(connection, options.Schema, cancellation);
        var partitions = await table.RefreshAsync(connection, cancellation);
        var family = await TableFamily.ReadAsync(connection, options.Schema, table.Name, cancellation);
        var expired = partitions
            .Ranges.Where(range => range.Period.End <= cutoff)
            .Select(range => range.Name)
            .Take(TableParts.PerTransaction)
            .ToList();
        if (expired.Count > 0)
        {
            // The lock keeps a late row from slipping in between, which would leave its children behind.
            var names = string.Join(", ", expired);
            var keys = string.Join(" UNION ALL ", expired.Select(name => $"SELECT {family.KeyColumns} FROM {name}"));
            var deleteChildren = family.HasChildren ? family.DeleteChildrenOf(keys) : "";
            var script = $"LOCK TABLE {names} IN SHARE MODE; {deleteChildren}; DROP TABLE {names}";
            await connection.ExecuteAsync(script, [], cancellation);
        }
        else if (partitions.Default is not null)
        {
            var delete =
                $"DELETE FROM {partitions.Default} WHERE {table.QuotedKey} < {Period.Literal(cutoff)} "
                + $"RETURNING {family.KeyColumns}";
            await connection.ExecuteAsync(family.DeleteChildrenOf(delete), [], cancellation);
        }

        return expired;
    }
}

using System.Collections;
using Ingest.Parsers.Records;
using Ingest.Sinks.Copy;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Statements;
using Ingest.Sinks.StoredTables;
using Npgsql;

namespace Ingest.Sinks.Blaming;

/// <summary>Reads a batch's rows back before they are committed, to see which records a trigger skipped.</summary>
internal sealed class KeptRows(NpgsqlConnection connection, RecordRows rows)
{
    /// <summary>Finding one skipped record by trial takes about as long as reading this much of a table.</summary>
    private const long TableBytesPerTrial = 2 << 20;

    /// <summary>It is NULL if this role may not read the table.</summary>
    private const string SizeQuery = """
        select (pg_relation_size($1::regclass) + coalesce(sum(pg_relation_size(relid)), 0))::bigint
        from pg_partition_tree($1::regclass)
        having has_table_privilege($1::regclass, 'select')
        """;

    /// <param name="shortfalls">The record tables in doubt. Each other table has all its records.</param>
    /// <returns>
    /// For each record, whether it has no row in any record table. Null if trials would tell that sooner, or only they
    /// can tell it.
    /// </returns>
    public async Task<BitArray?> FindAbsentAsync(
        CopyTarget[] targets,
        List<Shortfall> shortfalls,
        CancellationToken cancellation
    )
    {
        var isAbsent = new BitArray(rows.Records.Length);
        foreach (var record in shortfalls.SelectMany(shortfall => rows.RecordsIn(shortfall.Target)))
        {
            isAbsent[record] = true;
        }

        var wholeTargets = targets
            .Where(target => target.Table.Kind == TableKind.Record)
            .Except(shortfalls.Select(shortfall => shortfall.Target));
        foreach (var record in wholeTargets.SelectMany(rows.RecordsIn))
        {
            isAbsent[record] = false;
        }

        foreach (var shortfall in shortfalls.Where(shortfall => shortfall.Kept > 0))
        {
            if (!await IsWorthReadingAsync(shortfall, cancellation))
            {
                return null;
            }

            // The count differs if the trigger changes the keys of rows.
            var foundCount = await MarkPresentAsync(shortfall.Target, isAbsent, cancellation);
            if (foundCount != shortfall.Kept)
            {
                return null;
            }
        }

        return isAbsent;
    }

    private async Task<bool> IsWorthReadingAsync(Shortfall shortfall, CancellationToken cancellation)
    {
        var table = shortfall.Target.QuotedName;
        if (await TableParts.AreTooManyAsync(connection, [table], cancellation))
        {
            return false;
        }

        var size = await connection.ScalarAsync<long?>(SizeQuery, [table], cancellation);
        return size <= (shortfall.Sent - shortfall.Kept) * TableBytesPerTrial;
    }

    /// <returns>How many of the table's rows belong to the batch.</returns>
    private async Task<long> MarkPresentAsync(CopyTarget target, BitArray isAbsent, CancellationToken cancellation)
    {
        var keys = rows.RecordsIn(target).Select(record => rows.Records[record].Key);
        long[] sourceIds = [.. keys.Select(key => key.SourceId).Distinct()];
        object?[] bounds = [sourceIds, keys.Min(key => key.Offset), keys.Max(key => key.Offset)];
        var position = target.HasPosition ? Table.PositionColumn : "null";
        var table = target.IsPartitioned ? target.QuotedName : $"only {target.QuotedName}";
        var query = $"""
            select _source_id::bigint, _offset::bigint, {position}::integer
            from {table}
            where _source_id = any($1) and _offset between $2 and $3
            """;

        long count = 0;
        await using var command = connection.CreateCommand(query, bounds);
        await using var row = await command.ExecuteReaderAsync(cancellation);
        while (await row.ReadAsync(cancellation))
        {
            var key = new RecordKey(row.GetInt64(0), row.GetInt64(1), row.GetOrDefault<int?>(2));
            if (rows.Find(key) is { } record)
            {
                isAbsent[record] = false;
                count++;
            }
        }

        return count;
    }
}

using Ingest.Parsers.Diagnostics;
using Ingest.Sinks.Copy;
using Ingest.Sinks.Errors;
using Ingest.Sinks.Statements;
using Ingest.Sinks.StoredTables;
using Npgsql;

namespace Ingest.Sinks.Blaming;

/// <summary>
/// A record is a reject only if another would pass. This tells such a refusal from that of a table which takes no row
/// at all, as with a broken default or trigger. It works under the savepoint of a <see cref="RefusalSearch"/>.
/// </summary>
internal sealed class Blame(CopyWriter writer, CopyTarget[] targets, RecordRows rows)
{
    private const int MaxSampledRecords = 64;

    /// <summary>
    /// The partitioned table that a table belongs to, and the columns that its constraint, index or NOT NULL reads.
    /// An empty name stands for the whole row, or for a generated column.
    /// </summary>
    private const string RuleQuery = """
        select coalesce(pg_partition_root(c.oid), c.oid)::oid,
               array(select coalesce(attname::text, '')
                     from (select unnest(conkey) from pg_constraint where conrelid = c.oid and conname = $3::text
                           union
                           select refobjsubid
                           from pg_depend
                           join pg_class i on i.oid = objid
                           where classid = 'pg_class'::regclass and refobjid = c.oid and i.relname = $3::text
                           union
                           select attnum from pg_attribute where attrelid = c.oid and attname = $4::text) used (number)
                     left join pg_attribute on attrelid = c.oid and attnum = number and attgenerated = '')
        from pg_class c
        join pg_namespace n on n.oid = relnamespace
        where nspname = $1 and relname = $2
        """;

    private readonly NpgsqlConnection _connection = writer.Connection;

    /// <summary>The causes that have been looked into, so that each costs its trials only once.</summary>
    private readonly HashSet<string> _knownCauses = [];

    /// <param name="record">The record that was refused when it was sent alone.</param>
    /// <exception cref="UsageException">The table is at fault.</exception>
    public async Task CheckAsync(RowsRefusedException refusal, int record, CancellationToken cancellation)
    {
        var isNewCause = _knownCauses.Add(CauseOf(refusal.Error));
        if (!isNewCause)
        {
            return;
        }

        var target = Array.Find(targets, target => target.Table == refusal.Table)!;
        if (await FindFaultyTableAsync(target, refusal.Error, record, cancellation) is { } faulty)
        {
            throw CopyErrors.TakesNoRows(faulty, refusal.Error);
        }
    }

    /// <summary>What two errors share if they come from the same rule or line of code, whatever the values.</summary>
    private static string CauseOf(PostgresException error)
    {
        var place = Failures.FunctionOf(error);
        return $"{error.SqlState} {error.Routine} {error.ConstraintName} {error.ColumnName} {place}";
    }

    private async Task<CopyTarget?> FindFaultyTableAsync(
        CopyTarget target,
        PostgresException error,
        int record,
        CancellationToken cancellation
    )
    {
        if (error.Routine == "ExecFindPartition" && error.TableName == target.Table.Name)
        {
            var partitions = await TableParts.ListPartitionsAsync(_connection, target.QuotedName, cancellation);
            return partitions.Count == 0 ? target : null;
        }

        if (await FindBrokenRuleAsync(error, cancellation) is { } rule)
        {
            var readsOurColumns = Array.Exists(rule.Columns, name =>
                name == "" || rule.Owner.ColumnNames.Contains(name)
            );
            if (readsOurColumns)
            {
                return null;
            }

            // A trigger may fill the rule's columns from ours.
            if (!rule.Owner.MaySkipRows)
            {
                return rule.Owner;
            }
        }

        return await FailsForAllAsync(target, error, record, cancellation) ? target : null;
    }

    /// <returns>Null unless the error names a constraint or a column of one of the batch's tables.</returns>
    private async Task<(CopyTarget Owner, string[] Columns)?> FindBrokenRuleAsync(
        PostgresException error,
        CancellationToken cancellation
    )
    {
        if (error.TableName is null || (error.ConstraintName ?? error.ColumnName) is null)
        {
            return null;
        }

        var rules = await _connection.QueryAsync(
            RuleQuery,
            [error.SchemaName, error.TableName, error.ConstraintName, error.ColumnName],
            row => (TableOid: row.GetFieldValue<uint>(0), Columns: row.GetFieldValue<string[]>(1)),
            cancellation
        );
        if (rules is not [var rule])
        {
            return null;
        }

        var owner = Array.Find(targets, target => target.Oid == rule.TableOid);
        return owner is null ? null : (owner, rule.Columns);
    }

    /// <summary>Tries a row of NULLs, a row that the table once took, and other records of the batch.</summary>
    private async Task<bool> FailsForAllAsync(
        CopyTarget target,
        PostgresException error,
        int record,
        CancellationToken cancellation
    )
    {
        async Task<bool> FailsAlikeAsync(Func<Task> attempt) =>
            await TryAsync(attempt, cancellation) is { } other && CauseOf(other) == CauseOf(error);

        // NULLs take no room, so they fit even a table with more columns than a page has room for.
        var isTooWide = error.Routine == "RelationGetBufferForTuple";
        var blank = rows.BlankRow(target, record);
        if (!isTooWide && !await FailsAlikeAsync(() => writer.WriteAsync([blank], cancellation)))
        {
            return false;
        }

        if (await TableParts.FindOneAsync(_connection, target.QuotedName, "true", [], cancellation) is { } part)
        {
            var columns = Sql.Names(target.ColumnNames);
            var storedRow = $"select {columns} from {part} limit 1";
            var insert = $"insert into {target.QuotedName} ({columns}) overriding system value {storedRow}";
            if (!await FailsAlikeAsync(() => _connection.ExecuteAsync(insert, [], cancellation)))
            {
                return false;
            }
        }

        foreach (var other in rows.Sample(target, MaxSampledRecords))
        {
            var itsRows = rows.Gather(other, other + 1);
            if (!await FailsAlikeAsync(() => writer.WriteAsync(itsRows, cancellation)))
            {
                return false;
            }
        }

        return true;
    }

    private async Task<PostgresException?> TryAsync(Func<Task> attempt, CancellationToken cancellation)
    {
        PostgresException? error = null;
        try
        {
            await attempt();
        }
        catch (RowsRefusedException refusal)
        {
            error = refusal.Error;
        }
        catch (PostgresException other) when (Failures.Classify(other) != FailureKind.Outage)
        {
            error = other;
        }
        catch (UsageException)
        {
            // A row of our own making can lead a trigger down a path that no record takes.
        }

        await _connection.ExecuteAsync("ROLLBACK TO trial", [], cancellation);
        return error;
    }
}

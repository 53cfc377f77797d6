using Ingest.Sinks.Statements;
using Npgsql;

namespace Ingest.Sinks.StoredTables;

/// <summary>A relation as PostgreSQL's catalogue has it now.</summary>
internal sealed record StoredTable(string Name, uint Oid, bool TakesRows, bool IsPartitioned, bool HasDeferredChecks)
{
    /// <summary>Whether a trigger runs before each insert into <c>relation</c>, or into a partition of it.</summary>
    public const string HasBeforeTrigger = """
        exists (select from pg_trigger
                where tgtype & 7 = 7 and tgenabled <> 'D' and relation in (tgrelid, pg_partition_root(tgrelid)::oid))
        """;

    /// <summary>
    /// Whether a row of <c>relation</c> may fail only at the commit: by a deferred constraint of its own, or by one of
    /// a table that a trigger fills.
    /// </summary>
    public const string MayDeferChecks = """
        exists (select from pg_trigger where tgrelid = relation and (tginitdeferred or not tgisinternal))
        """;

    // No two writers send the same source and offset, nor draw the same number from a sequence.
    private const string HasContestedIndex = """
        exists (select from pg_index i, lateral (
                    select count(*) filter (where attname in ('_source_id', '_offset')) as key_count,
                           bool_or(attidentity <> '' or pg_get_expr(adbin, adrelid) like 'nextval(%') as is_numbered
                    from pg_attribute
                    left join pg_attrdef on (adrelid, adnum) = (attrelid, attnum)
                    where attrelid = indrelid and attnum = any(indkey[:indnkeyatts - 1])) columns
                where indrelid = relation and (indisunique or indisexclusion)
                  and key_count < 2 and is_numbered is not true)
        """;

    private const string TablesQuery = $"""
        select c.relname::text, c.oid, c.relkind in ('r', 'p'), c.relkind = 'p',
               {MayDeferChecks},
               (select attname::text
                from pg_partitioned_table, pg_attribute
                where partrelid = c.oid and partstrat = 'r' and partnatts = 1
                  and attrelid = c.oid and attnum = partattrs[0]),
               {HasBeforeTrigger},
               {HasContestedIndex},
               getdatabaseencoding() = 'SQL_ASCII'
        from pg_class c
        join pg_namespace n on n.oid = c.relnamespace, coalesce(c.oid) relation
        where n.nspname = $1 and c.relname = any($2::name[])
        """;

    // A trigger that runs before each insert (bits 1, 2 and 4 of its type) may fill a column that has no default.
    private const string ColumnsQuery = """
        select a.attrelid, a.attname::text,
               case t.typtype when 'd' then format_type(t.typbasetype, t.typtypmod)
                              else format_type(a.atttypid, a.atttypmod) end,
               t.typtype = 'd', t.typtype = 'e', a.attgenerated <> '',
               a.attnotnull and not a.atthasdef and a.attidentity = '' and t.typdefault is null
                   and not exists (select from pg_trigger where tgrelid = a.attrelid and tgtype & 7 = 7)
        from pg_attribute a
        join pg_type t on t.oid = a.atttypid
        where a.attrelid = any($1::oid[]) and a.attnum > 0 and not a.attisdropped
        order by a.attnum
        """;

    /// <summary>The column by whose ranges alone the table is partitioned, if it is.</summary>
    public string? RangeColumn { get; init; }

    /// <summary>A trigger runs before each row, and may change it, send it elsewhere or drop it.</summary>
    public bool MaySkipRows { get; init; }

    /// <summary>It has a unique index on which the rows of two writers can clash.</summary>
    public bool HasContestedKey { get; init; }

    /// <summary>Its database is SQL_ASCII, where jsonb takes only the escapes of ASCII characters.</summary>
    public bool RefusesJsonEscapes { get; init; }

    public List<StoredColumn> Columns { get; } = [];

    public static async Task<Dictionary<string, StoredTable>> ReadAsync(
        NpgsqlConnection connection,
        string schema,
        IEnumerable<string> names,
        CancellationToken cancellation
    )
    {
        var tables = await connection.QueryAsync(TablesQuery, [schema, names.ToArray()], ReadTable, cancellation);
        var tablesByOid = tables.ToDictionary(table => table.Oid);
        long[] oids = [.. tables.Select(table => (long)table.Oid)];
        var columns = await connection.QueryAsync(
            ColumnsQuery,
            [oids],
            row => (row.GetFieldValue<uint>(0), ReadColumn(row)),
            cancellation
        );
        foreach (var (oid, column) in columns)
        {
            tablesByOid[oid].Columns.Add(column);
        }

        return tables.ToDictionary(table => table.Name);
    }

    public StoredColumn? Find(string column) => Columns.Find(stored => stored.Name == column);

    private static StoredColumn ReadColumn(NpgsqlDataReader row) =>
        new(
            Name: row.GetString(1),
            Type: row.GetString(2),
            IsDomain: row.GetBoolean(3),
            IsEnum: row.GetBoolean(4),
            IsGenerated: row.GetBoolean(5),
            IsRequired: row.GetBoolean(6)
        );

    private static StoredTable ReadTable(NpgsqlDataReader row) =>
        new(
            Name: row.GetString(0),
            Oid: row.GetFieldValue<uint>(1),
            TakesRows: row.GetBoolean(2),
            IsPartitioned: row.GetBoolean(3),
            HasDeferredChecks: row.GetBoolean(4)
        )
        {
            RangeColumn = row.GetOrDefault<string>(5),
            MaySkipRows = row.GetBoolean(6),
            HasContestedKey = row.GetBoolean(7),
            RefusesJsonEscapes = row.GetBoolean(8),
        };
}

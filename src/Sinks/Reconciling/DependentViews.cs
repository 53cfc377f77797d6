using Ingest.Sinks.Statements;
using Npgsql;

namespace Ingest.Sinks.Reconciling;

/// <summary>
/// PostgreSQL will not change the type of a column that a view reads, so such views are dropped and made again around
/// the change.
/// </summary>
internal static class DependentViews
{
    /// <summary>
    /// Each view on the columns, directly or not, after those that it reads, with the statements that make it as it is.
    /// </summary>
    private const string Query = """
        with recursive reader(oid, depth) as (
            select r.ev_class, 1
            from pg_depend d
            join pg_rewrite r on d.classid = 'pg_rewrite'::regclass and r.oid = d.objid
            join pg_attribute a on (a.attrelid, a.attnum) = (d.refobjid, d.refobjsubid)
            where d.refobjid = $1::regclass and a.attname = any($2::name[])
            union
            select r.ev_class, depth + 1
            from reader
            join pg_depend d on d.refobjid = reader.oid
            join pg_rewrite r on d.classid = 'pg_rewrite'::regclass and r.oid = d.objid and r.ev_class <> reader.oid
            where depth < 100)
        select name,
               c.relkind = 'v' and pg_has_role(c.relowner, 'usage') and not c.relhastriggers
                   and (select count(*) from pg_rewrite where ev_class = c.oid) = 1
                   and not exists (select from pg_attribute
                                   where attrelid = c.oid and (atthasdef or attacl is not null)),
               format('create view %s %s as %s',
                      name, 'with (' || array_to_string(c.reloptions, ', ') || ')', pg_get_viewdef(c.oid)),
               format('alter view %s owner to %s', name, c.relowner::regrole) || array(
                   select format('grant %s on %s to %s%s',
                                 privilege_type,
                                 name,
                                 case grantee when 0 then 'public' else grantee::regrole::text end,
                                 case when is_grantable then ' with grant option' end)
                   from aclexplode(c.relacl)
                   where grantee <> c.relowner
                   union
                   select case objsubid when 0 then format('comment on view %s is %L', name, description)
                                        else format('comment on column %s.%I is %L', name, attname, description) end
                   from pg_description
                   left join pg_attribute on (attrelid, attnum) = (objoid, objsubid)
                   where objoid = c.oid and classoid = 'pg_class'::regclass
                   order by 1)
        from (select oid, max(depth) as depth from reader group by oid) found
        join pg_class c using (oid), format('%s.%I', c.relnamespace::regnamespace, c.relname) name
        order by depth, name
        """;

    /// <summary>Runs a statement that changes the columns' types, in the caller's transaction.</summary>
    /// <returns>Null, or why the views stand in the way, in which case the transaction must be rolled back.</returns>
    public static async Task<string?> RebuildAroundAsync(
        NpgsqlConnection connection,
        string quotedTable,
        string[] columns,
        string statement,
        CancellationToken cancellation
    )
    {
        var views = await ReadAsync(connection, quotedTable, columns, cancellation);
        if (views.Find(view => !view.CanBeRebuilt) is { } obstacle)
        {
            return $"{obstacle.Name} depends on it, and is not a plain view that this role owns";
        }

        var drops = views.Select(view => $"drop view {view.Name}").Reverse();
        var creations = views.SelectMany(view => view.Properties.Prepend(view.Definition));
        foreach (var step in drops.Append(statement).Concat(creations))
        {
            await connection.ExecuteAsync(step, [], cancellation);
        }

        // Default privileges can open a new view to roles that the old one was closed to.
        var rebuilt = await ReadAsync(connection, quotedTable, columns, cancellation);
        var changed = views.Find(view => !rebuilt.Exists(view.HasSameProperties));
        return changed is null
            ? null
            : $"{changed.Name} depends on it, and cannot be made again with the same privileges";
    }

    private static Task<List<View>> ReadAsync(
        NpgsqlConnection connection,
        string quotedTable,
        string[] columns,
        CancellationToken cancellation
    ) =>
        connection.QueryAsync(
            Query,
            [quotedTable, columns],
            row => new View(row.GetString(0), row.GetBoolean(1), row.GetString(2), row.GetFieldValue<string[]>(3)),
            cancellation
        );

    private sealed record View(string Name, bool CanBeRebuilt, string Definition, string[] Properties)
    {
        public bool HasSameProperties(View other) => other.Name == Name && other.Properties.SequenceEqual(Properties);
    }
}

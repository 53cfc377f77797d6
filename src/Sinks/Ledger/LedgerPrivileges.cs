using Ingest.Sinks.Errors;
using Ingest.Sinks.Statements;
using Npgsql;

namespace Ingest.Sinks.Ledger;

/// <summary>Keeps the ledger open to the roles that use it, whichever role migrates it.</summary>
internal sealed class LedgerPrivileges
{
    private const string OwnerQuery = """
        select pg_get_userbyid(relowner)::text, pg_has_role(relowner, 'member'),
               has_schema_privilege(relowner, relnamespace, 'create'),
               array(select oid::bigint from pg_class where relnamespace = c.relnamespace)
        from pg_class c
        where oid = 'ingest.migrations'::regclass
        """;

    /// <summary>Each role may do with a new table what it may do with the table of sources.</summary>
    private const string GrantsQuery = """
        select format('grant %s on %s ingest.%I to %s',
                      case added.relkind when 'S' then 'usage' else privilege_type end,
                      case added.relkind when 'S' then 'sequence' else 'table' end,
                      added.relname,
                      case grantee when 0 then 'public' else quote_ident(pg_get_userbyid(grantee)) end)
        from pg_class model
        cross join aclexplode(model.relacl)
        join pg_class added on added.relnamespace = model.relnamespace and added.oid::bigint <> all($1)
        where model.oid = 'ingest.source_entries'::regclass and grantee <> added.relowner
          and (added.relkind = 'r' or added.relkind = 'S' and privilege_type = 'INSERT')
        """;

    private readonly NpgsqlConnection _connection;
    private readonly long[] _earlierRelations;

    private LedgerPrivileges(NpgsqlConnection connection, long[] earlierRelations)
    {
        _connection = connection;
        _earlierRelations = earlierRelations;
    }

    /// <summary>Acts as the owner of an existing ledger for the rest of the transaction.</summary>
    /// <exception cref="ServiceException">This role may not.</exception>
    public static async Task<LedgerPrivileges> ActAsOwnerAsync(
        NpgsqlConnection connection,
        CancellationToken cancellation
    )
    {
        var owner = (await connection.QueryAsync(OwnerQuery, [], ReadOwner, cancellation))[0];
        if (!owner.MayActAsOwner)
        {
            throw new ServiceException(
                "The ledger in this database is from an earlier release, and only its owner, the role "
                    + $"'{owner.Name}', can migrate it. Run one load as that role; an empty file will do."
            );
        }

        if (owner.MayCreate)
        {
            await connection.ExecuteAsync($"set local role {Sql.Name(owner.Name)}", [], cancellation);
        }

        return new LedgerPrivileges(connection, owner.Relations);
    }

    /// <summary>Extends the ledger's grants to the tables and sequences that were made since.</summary>
    public async Task ExtendAsync(CancellationToken cancellation)
    {
        var grants = await _connection.QueryAsync(
            GrantsQuery,
            [_earlierRelations],
            row => row.GetString(0),
            cancellation
        );
        await _connection.ExecuteAsync(grants.Select(grant => LedgerSql.Statement(grant)), cancellation);
    }

    private static Owner ReadOwner(NpgsqlDataReader row) =>
        new(row.GetString(0), row.GetBoolean(1), row.GetBoolean(2), row.GetFieldValue<long[]>(3));

    private sealed record Owner(string Name, bool MayActAsOwner, bool MayCreate, long[] Relations);
}

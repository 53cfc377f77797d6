namespace Ingest.Sinks.StoredTables;

/// <summary>
/// Writes the clause <c>with recursive tree(root, oid)</c>, which lists some tables and all that lies under each.
/// Unlike <c>pg_partition_tree</c>, it locks nothing. The roots are a query that gives their oids.
/// </summary>
internal static class InheritanceTree
{
    /// <summary>The roots, with their partitions and the tables that inherit from them.</summary>
    public static string WithDescendants(string roots) => With(roots, childCondition: "true");

    /// <summary>The roots, with their partitions only.</summary>
    public static string WithPartitions(string roots) =>
        With(roots, childCondition: "(select relispartition from pg_class where oid = inhrelid)");

    private static string With(string roots, string childCondition) =>
        $"""
            with recursive tree(root, oid) as (
                select oid, oid
                from ({roots}) roots (oid)
                union all
                select root, inhrelid
                from tree
                join pg_inherits on inhparent = tree.oid
                where {childCondition})
            """;
}

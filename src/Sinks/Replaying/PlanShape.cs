using Ingest.Sinks.Ledger.Tables;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Queries;
using Ingest.Sinks.Statements;
using Npgsql;

namespace Ingest.Sinks.Replaying;

/// <summary>Whether rows come from files or from messages, which have more columns. One schema may hold both.</summary>
internal sealed record PlanShape(bool IsForMessages, IReadOnlyList<Column> MessageColumns)
{
    /// <summary>One shape for each kind of source that there is.</summary>
    /// <param name="messageColumns">All that messages can have; those that the schema's tables have are kept.</param>
    public static async Task<List<PlanShape>> FindAsync(
        NpgsqlConnection connection,
        SourceFilter sources,
        IReadOnlyList<Column> messageColumns,
        CancellationToken cancellation
    )
    {
        var known = (await KnownTable.ReadAsync(connection, sources.Schema!, cancellation)).Values;
        Column[] used =
        [
            .. messageColumns.Where(column => known.Any(table => table.PathsByColumn.ContainsKey(column.Name))),
        ];
        return await connection.QueryAsync(
            $"select distinct s.kind <> 'file' from ingest.source_entries s where {SourceFilter.Condition} order by 1",
            sources.Arguments,
            row => row.GetBoolean(0) ? new PlanShape(true, used) : new PlanShape(false, []),
            cancellation
        );
    }
}

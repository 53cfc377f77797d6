using System.Collections.Immutable;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Records;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Rows;

namespace Ingest.Telemetry;

/// <summary>All that a pipeline has counted in this process, at one moment.</summary>
/// <param name="Rows">By <c>Table.Id</c>.</param>
/// <param name="Rejects">By <see cref="RejectKind"/>.</param>
/// <param name="Files">By <see cref="FileOutcome"/>.</param>
/// <param name="Retries">By <see cref="Dependency"/>.</param>
internal sealed record PipelineTotals(
    ImmutableArray<long> Rows,
    ImmutableArray<long> Rejects,
    ImmutableArray<long> Files,
    ImmutableArray<long> Retries
)
{
    public DecodeCounts Counts { get; init; }

    public long Messages { get; init; }

    public long Tombstones { get; init; }

    public long LostOffsets { get; init; }

    public DateTimeOffset? LastCommitAt { get; init; }

    public static PipelineTotals Zero(int tableCount) =>
        new([.. new long[tableCount]], Zeros<RejectKind>(), Zeros<FileOutcome>(), Zeros<Dependency>());

    public static ImmutableArray<long> Add(ImmutableArray<long> counts, int index, long amount) =>
        counts.SetItem(index, counts[index] + amount);

    /// <summary>Leaves out the tables that are made on demand and have had no rows. There may be thousands.</summary>
    public IEnumerable<(Table Table, long Rows)> RowsOfTablesInUse(IEnumerable<Table> tables) =>
        tables.Where(table => !table.IsMadeOnDemand || Rows[table.Id] > 0).Select(table => (table, Rows[table.Id]));

    public PipelineTotals WithBatch(DecodeCounts counts, RowBatch rows, DateTimeOffset now)
    {
        var rejects = Rejects.ToArray();
        rows.Rejects.ForEach(reject => rejects[(int)reject.Kind]++);
        return this with
        {
            Counts = Counts + counts,
            Rows = [.. Rows.Select((count, table) => count + rows.Tables[table].Count)],
            Rejects = [.. rejects],
            LastCommitAt = now,
        };
    }

    private static ImmutableArray<long> Zeros<T>()
        where T : struct, Enum => [.. new long[Enum.GetValues<T>().Length]];
}

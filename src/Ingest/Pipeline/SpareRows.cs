using Ingest.Sinks.Rows;

namespace Ingest.Pipeline;

/// <summary>A batch of rows that no unit is using. It suits only the plan that it was made for.</summary>
internal readonly record struct SpareRows(TablePlan Plan, RowBatch Rows)
{
    /// <summary>Less than this is not worth a collection.</summary>
    private const long LargeBytes = 4 << 20;

    /// <summary>These rows, or for another plan new ones that take their place in memory.</summary>
    public RowBatch For(TablePlan plan, int batchBytes)
    {
        if (plan == Plan)
        {
            return Rows;
        }

        var heldBytes = Rows.Tables.Sum(table => (long)table.Buffer.Capacity);
        Array.ForEach(Rows.Tables, table => table.Buffer.Reset(keepBytes: 0));
        if (heldBytes >= LargeBytes)
        {
            // Left to itself, the collector lets the heap grow by a set of batches for each format.
            GC.Collect();
        }

        return new RowBatch(plan.Tables, batchBytes);
    }
}

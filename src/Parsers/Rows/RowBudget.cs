namespace Ingest.Parsers.Rows;

/// <summary>How far a decoder may fill a batch. It stops at the end of the record that passes this.</summary>
internal readonly record struct RowBudget(long HeldBytes, int RejectCount = int.MaxValue)
{
    public static readonly RowBudget Unlimited = new(long.MaxValue);

    public bool IsSpentBy(RowBatch rows) => rows.Rejects.Count >= RejectCount || rows.HeldBytes >= HeldBytes;
}

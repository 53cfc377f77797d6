namespace Ingest.Parsers.Records;

/// <summary>How far a decoder may fill an output. It stops at the end of the record that passes this.</summary>
internal readonly record struct OutputBudget(long HeldBytes, int RejectCount = int.MaxValue)
{
    public static readonly OutputBudget Unlimited = new(long.MaxValue);

    public bool IsSpentBy(RecordOutput output) => output.Rejects.Count >= RejectCount || output.HeldBytes >= HeldBytes;
}

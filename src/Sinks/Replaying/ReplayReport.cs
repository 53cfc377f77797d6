using Ingest.Parsers.Records;

namespace Ingest.Sinks.Replaying;

/// <summary>What a replay did with one store, or would do.</summary>
internal sealed class ReplayReport(bool isOfRows)
{
    /// <summary>It is about rows with an unlisted tag, and not rejects.</summary>
    public bool IsOfRows { get; } = isOfRows;

    /// <summary>The rejects or rows that are gone.</summary>
    public long Replaced { get; private set; }

    /// <summary>The records that took their place.</summary>
    public long Records { get; private set; }

    /// <summary>The rejects or rows that do not decode.</summary>
    public long Failing { get; private set; }

    /// <summary>The rows whose tag still has no type.</summary>
    public long Unlisted { get; private set; }

    public (RecordKey Key, string Reason)? FirstFailure { get; private set; }

    /// <summary>Those of the replaced rejects or rows that were decoded with all state unknown.</summary>
    public long WithoutState { get; private set; }

    /// <summary>The first replaced reject that changes the state from which later rows were made.</summary>
    public RecordKey? FirstStateChange { get; private set; }

    /// <summary>Reading begins again, and will meet all that is left.</summary>
    public void Restart()
    {
        Failing = 0;
        Unlisted = 0;
        FirstFailure = null;
    }

    public void Add(ReplayBatch batch)
    {
        Replaced += batch.Replaced.Sum(pair => pair.Piece.Handles.Length);
        Records += batch.Replaced.Sum(pair => pair.Counts.Records);
        WithoutState += batch.StateEffects.Where(pair => pair.Effect.LacksState).Sum(pair => pair.Piece.Handles.Length);
        FirstStateChange ??= batch.StateEffects.Find(pair => pair.Effect.ChangesState).Piece?.Key;
        Failing += batch.Rows.Rejects.Count;
        foreach (var (piece, reason) in batch.Kept)
        {
            if (reason is null)
            {
                Unlisted++;
            }
            else
            {
                Failing += piece.Handles.Length;
                FirstFailure ??= (piece.Key, reason);
            }
        }

        if (batch.Rows.Rejects is [var first, ..])
        {
            FirstFailure ??= (first.Key, first.Reason);
        }
    }
}

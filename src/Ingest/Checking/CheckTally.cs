using Ingest.Parsers.Records;
using Ingest.Sinks.Rows;

namespace Ingest.Checking;

/// <summary>Counts the rows and rejects of a check, and keeps the first rejects. Any thread may add to it.</summary>
/// <param name="keptRejectCount">How many rejects to keep; the others are only counted.</param>
internal sealed class CheckTally(int tableCount, int keptRejectCount)
{
    private readonly Lock _lock = new();
    private readonly List<(CheckedFile File, Reject Reject)> _firstRejects = [];

    /// <summary>By table.</summary>
    public long[] RowCounts { get; } = new long[tableCount];

    public long RejectCount { get; private set; }

    public long BadPayloads { get; private set; }

    /// <summary>In the order of the files and their bytes, whichever worker found them.</summary>
    public IReadOnlyList<(CheckedFile File, Reject Reject)> FirstRejects => _firstRejects;

    /// <summary>Counts the rows, and clears them.</summary>
    public void Take(CheckedFile file, RowBatch rows)
    {
        lock (_lock)
        {
            for (var table = 0; table < RowCounts.Length; table++)
            {
                RowCounts[table] += rows.Tables[table].Count;
            }

            BadPayloads += rows.BadPayloads;
            RejectCount += rows.Rejects.Count;
            if (rows.Rejects.Count > 0)
            {
                KeepIfEarly(file, rows.Rejects);
            }
        }

        rows.Clear();
    }

    private void KeepIfEarly(CheckedFile file, List<Reject> rejects)
    {
        // Batches come back nearly in order, so the place is sought from the end.
        var start = (file.Index, rejects[0].Key.Offset);
        var lastEarlier = _firstRejects.FindLastIndex(kept =>
            (kept.File.Index, kept.Reject.Key.Offset).CompareTo(start) < 0
        );
        var place = lastEarlier + 1;
        var added = rejects.Take(keptRejectCount - place).Select(reject => (file, reject with { Data = [] }));
        _firstRejects.InsertRange(place, added);
        if (_firstRejects.Count > keptRejectCount)
        {
            _firstRejects.RemoveRange(keptRejectCount, _firstRejects.Count - keptRejectCount);
        }
    }
}

using System.Diagnostics;
using Ingest.Formats.Inputs;
using Ingest.Parsers.Decoding;
using Ingest.Parsers.Framing;
using Ingest.Parsers.Records;
using Ingest.Sinks.Rows;

namespace Ingest.Checking;

/// <summary>
/// Decodes files as a load would, and counts the rows instead of storing them. The workers take turns to frame a
/// batch and then each decodes its own, so there is no queue, and the bytes are still in that core's cache.
/// </summary>
internal sealed class FileChecker(TablePlan plan, IEnumerable<string> paths, Func<string, Input> open)
{
    public const long SourceId = 1;

    /// <summary>A batch of this size and its rows fit a core's second-level cache.</summary>
    public const int BatchBytes = 256 << 10;

    /// <summary>
    /// A turn at framing is shorter than the time that a sleeping thread takes to wake, so a worker stays awake this
    /// long for it.
    /// </summary>
    private static readonly TimeSpan SpinTime = TimeSpan.FromMicroseconds(500);

    private readonly Lock _lock = new();
    private readonly List<(CheckedFile File, Reject Reject)> _firstRejects = [];
    private readonly CheckedFile[] _files = [.. paths.Select((path, index) => new CheckedFile(index, path))];
    private int _framingIndex;

    /// <summary>How many rejects to keep; the others are only counted.</summary>
    public int KeptRejectCount { get; init; }

    public bool IsPreallocated { get; init; }

    public double? MaxRejectShare { get; init; }

    public IReadOnlyList<CheckedFile> Files => _files;

    /// <summary>By table.</summary>
    public long[] RowCounts { get; } = new long[plan.Tables.Count];

    public long RejectCount { get; private set; }

    /// <summary>In the order of the files and their bytes, whichever worker found them.</summary>
    public IReadOnlyList<(CheckedFile File, Reject Reject)> FirstRejects => _firstRejects;

    public async Task RunAsync(int workerCount)
    {
        try
        {
            await Task.WhenAll(
                Enumerable
                    .Range(0, workerCount)
                    .Select(_ =>
                        Task.Factory.StartNew(
                            Work,
                            CancellationToken.None,
                            TaskCreationOptions.LongRunning,
                            TaskScheduler.Default
                        )
                    )
            );
        }
        finally
        {
            Array.ForEach(_files, file => file.Close());
        }

        if (MaxRejectShare is { } limit)
        {
            Array.ForEach(_files, file => file.FailAbove(limit));
        }
    }

    private void Work()
    {
        var (decoder, batch, rows) = (new BatchDecoder(plan.Read), new FramedBatch(), plan.CreateRows());
        try
        {
            var file = Exchange(null, default, decoder, batch, rows);
            while (file is not null)
            {
                file = Exchange(file, Decode(decoder, file, batch, rows), decoder, batch, rows);
            }
        }
        finally
        {
            // After a fault, this stops the other workers too.
            lock (_lock)
            {
                _framingIndex = _files.Length;
            }
        }
    }

    /// <summary>Counts the rows whenever they are full. The last of them are left for the exchange.</summary>
    private DecodeCounts Decode(BatchDecoder decoder, CheckedFile file, FramedBatch batch, RowBatch rows)
    {
        var (counts, rest) = decoder.DecodeUntilFull(batch, from: null, SourceId, rows);
        while (rest is not null)
        {
            lock (_lock)
            {
                Count(file, rows);
            }

            (var more, rest) = decoder.DecodeUntilFull(batch, rest, SourceId, rows);
            counts += more;
        }

        return counts;
    }

    /// <summary>
    /// Hands in a decoded batch and frames the next. Returns the file that it is from, or null if there are no more.
    /// </summary>
    private CheckedFile? Exchange(
        CheckedFile? decoded,
        DecodeCounts counts,
        BatchDecoder decoder,
        FramedBatch batch,
        RowBatch rows
    )
    {
        WaitForTurn();
        try
        {
            if (decoded is not null)
            {
                decoded.AddBatch(counts);
                Count(decoded, rows);
            }

            for (; _framingIndex < _files.Length; _framingIndex++)
            {
                var file = _files[_framingIndex];
                if (file.ReadBatch(plan, open, IsPreallocated, batch, BatchBytes, decoder, rows))
                {
                    return file;
                }

                Count(file, rows);
            }

            return null;
        }
        finally
        {
            _lock.Exit();
        }
    }

    private void WaitForTurn()
    {
        for (var started = Stopwatch.GetTimestamp(); !_lock.TryEnter(); Thread.SpinWait(20))
        {
            if (Stopwatch.GetElapsedTime(started) > SpinTime)
            {
                _lock.Enter();
                return;
            }
        }
    }

    private void Count(CheckedFile file, RowBatch rows)
    {
        for (var table = 0; table < RowCounts.Length; table++)
        {
            RowCounts[table] += rows.Tables[table].Count;
        }

        RejectCount += rows.Rejects.Count;
        if (rows.Rejects.Count > 0)
        {
            // Batches come back nearly in order, so the place is sought from the end.
            var start = (file.Index, rows.Rejects[0].Key.Offset);
            var place =
                _firstRejects.FindLastIndex(kept => (kept.File.Index, kept.Reject.Key.Offset).CompareTo(start) < 0) + 1;
            _firstRejects.InsertRange(
                place,
                rows.Rejects.Take(KeptRejectCount - place).Select(reject => (file, reject with { Data = [] }))
            );
            _firstRejects.RemoveRange(
                Math.Min(KeptRejectCount, _firstRejects.Count),
                Math.Max(_firstRejects.Count - KeptRejectCount, 0)
            );
        }

        rows.Clear();
    }
}

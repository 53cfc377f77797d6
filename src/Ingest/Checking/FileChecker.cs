using Ingest.Parsers.Records;
using Ingest.Sinks.Rows;
using Ingest.Sources.Files.Requests;

namespace Ingest.Checking;

/// <summary>
/// Decodes files as a load would, and counts the rows instead of storing them. The workers take turns to read a
/// batch and then each decodes its own, so there is no queue, and the bytes are still in that core's cache.
/// </summary>
internal sealed class FileChecker(
    TablePlan plan,
    IEnumerable<FileRequest> requests,
    FileLoadOptions options,
    int keptRejectCount,
    TimeProvider time
)
{
    public const long SourceId = 1;

    /// <summary>A batch of this size and its rows fit a core's second-level cache.</summary>
    public const int BatchBytes = 256 << 10;

    /// <summary>With thousands of cases, each should come several times in a batch, as it does in a load's.</summary>
    private const int BatchBytesOfManyCases = 1 << 20;

    /// <summary>
    /// A turn at reading is shorter than the time that a sleeping thread takes to wake, so a worker stays awake this
    /// long for it.
    /// </summary>
    private static readonly TimeSpan SpinTime = TimeSpan.FromMicroseconds(500);

    private readonly Lock _turn = new();
    private readonly CheckedFile[] _files =
    [
        .. requests.Select((each, index) => new CheckedFile(index, each, plan, options)),
    ];
    private int _readingIndex;

    public TablePlan Plan => plan;

    public IReadOnlyList<CheckedFile> Files => _files;

    public CheckTally Tally { get; } = new(plan.Tables.Count, keptRejectCount);

    public static int BatchBytesFor(TablePlan plan) => plan.Tables.IsLarge ? BatchBytesOfManyCases : BatchBytes;

    public async Task RunAsync(int workerCount)
    {
        try
        {
            await Task.WhenAll(Enumerable.Range(0, workerCount).Select(_ => StartWorker()));
        }
        finally
        {
            Array.ForEach(_files, file => file.Close());
        }

        if (options.MaxRejectShare is { } limit)
        {
            Array.ForEach(_files, file => file.FailAbove(limit));
        }
    }

    private Task StartWorker() =>
        Task.Factory.StartNew(Work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private void Work()
    {
        var worker = new CheckWorker(plan);
        try
        {
            var file = TakeTurn(worker, decoded: null, counts: default);
            while (file is not null)
            {
                var counts = Decode(worker, file);
                file = TakeTurn(worker, file, counts);
            }
        }
        finally
        {
            // After a fault, this stops the other workers too.
            lock (_turn)
            {
                _readingIndex = _files.Length;
            }
        }
    }

    private DecodeCounts Decode(CheckWorker worker, CheckedFile file)
    {
        var total = default(DecodeCounts);
        foreach (var counts in worker.Decoder.DecodeInPortions(worker.Batch, SourceId, worker.Rows))
        {
            total += counts;
            Tally.Take(file, worker.Rows);
        }

        return total;
    }

    /// <summary>
    /// Hands in a decoded batch and reads the next. Returns the file that it is from, or null if there are no more.
    /// </summary>
    private CheckedFile? TakeTurn(CheckWorker worker, CheckedFile? decoded, DecodeCounts counts)
    {
        WaitForTurn();
        try
        {
            decoded?.AddBatch(counts);
            for (; _readingIndex < _files.Length; _readingIndex++)
            {
                var file = _files[_readingIndex];
                if (file.TryReadBatch(worker))
                {
                    return file;
                }

                Tally.Take(file, worker.Rows);
            }

            return null;
        }
        finally
        {
            _turn.Exit();
        }
    }

    private void WaitForTurn()
    {
        var started = time.GetTimestamp();
        while (!_turn.TryEnter())
        {
            if (time.GetElapsedTime(started) > SpinTime)
            {
                _turn.Enter();
                return;
            }

            Thread.SpinWait(iterations: 20);
        }
    }
}

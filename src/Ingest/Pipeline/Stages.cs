using System.Collections.Concurrent;
using System.Threading.Channels;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Decoding;
using Ingest.Parsers.Framing;
using Ingest.Settings.Groups;
using Ingest.Sinks.Ledger;
using Ingest.Sinks.Rows;
using Ingest.Telemetry;

namespace Ingest.Pipeline;

/// <summary>
/// Decodes and stores units of work in parallel. A unit needs one of a fixed number of row batches to get in, and is
/// decoded only as far as that batch has room, which bounds memory. Writers take units up in the order in which they
/// were submitted, and commit in any order.
/// </summary>
internal sealed class Stages : IAsyncDisposable
{
    private static readonly TimeSpan StopTimeout = TimeSpan.FromSeconds(2);

    private readonly PipelineContext _context;
    private readonly Channel<SpareRows> _spareRows;
    private readonly Channel<Job> _toDecode;
    private readonly Channel<Job> _toWrite;
    private readonly CancellationTokenSource _abort = new();
    private readonly TaskCompletionSource _failure = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly LeaseKeeper _leaseKeeper;
    private readonly Task _stages;
    private readonly Lock _gate = new();
    private TaskCompletionSource? _drained;
    private int _unfinished;

    /// <summary>Units above this size would not fit the heap side by side, and would all spill.</summary>
    private readonly long _largeUnitBytes;
    private volatile bool _areUnitsLarge;

    /// <param name="context">Gives the limits, and counts the queue. Units may be of other contexts.</param>
    public Stages(PipelineContext context)
    {
        _context = context;
        BatchBytes = (int)context.Settings.Get(PipelineSettings.BatchSize);
        Lease = new WorkerLease(context.Settings.Get(PipelineSettings.Lease));
        var destination = new Destination(context.Retry, context.Tables.Schema, Lease);
        _leaseKeeper = new LeaseKeeper(destination, context.Database, context.Time, failure =>
            Fail(failure, job: null)
        );

        var (decoderCount, writerCount) = PipelineSettings.CountStages(context.Settings);

        // One stage is nearly always far slower than the other. It gets a batch for each of its workers, and one to go
        // on with.
        var capacity = Math.Max(decoderCount, writerCount) + 1;
        _largeUnitBytes = Math.Max(3L * BatchBytes, Heap.LimitBytes / 2 / capacity);
        _spareRows = Channel.CreateBounded<SpareRows>(capacity);
        _toDecode = Channel.CreateBounded<Job>(capacity);
        _toWrite = Channel.CreateBounded<Job>(capacity);
        for (var count = 0; count < capacity; count++)
        {
            _spareRows.Writer.TryWrite(new SpareRows(context.Plan, new RowBatch(context.Plan.Tables, BatchBytes)));
        }

        _stages = Task.WhenAll([
            .. Enumerable.Range(0, decoderCount).Select(_ => Blocking.OnThread("decoder", RunDecoder)),
            .. Enumerable.Range(0, writerCount).Select(_ => Task.Run(RunWriterAsync)),
        ]);
    }

    public WorkerLease Lease { get; }

    /// <summary>Input buffers to use again. One is made only if none is spare, so they are few.</summary>
    public ConcurrentStack<FramedBatch> SpareBatches { get; } = new();

    /// <summary>About how much one transaction stores.</summary>
    public int BatchBytes { get; }

    /// <summary>Throws what stopped the pipeline, once something has. It never ends otherwise.</summary>
    public Task Failure => _failure.Task;

    /// <summary>Whose unit caused the <see cref="Failure"/>; null if none did.</summary>
    public PipelineContext? FailedContext { get; private set; }

    /// <summary>Waits until there may be room for the unit.</summary>
    public Task WaitForRoomAsync(IWorkUnit unit, CancellationToken cancellation) =>
        MustGoAlone(unit) ? DrainAsync(cancellation) : _spareRows.Reader.WaitToReadAsync(cancellation).AsTask();

    /// <summary>False if there is no room now. Throws the failure that stopped the stages, if one has.</summary>
    public bool TrySubmit(IWorkUnit unit, PipelineContext context, UnitSizer sizer)
    {
        lock (_gate)
        {
            ThrowIfFailed();
            _abort.Token.ThrowIfCancellationRequested();
            var mustWait = _unfinished > 0 && MustGoAlone(unit);
            if (mustWait || !_spareRows.Reader.TryRead(out var spare))
            {
                return false;
            }

            var job = new Job(unit, spare.For(context.Plan, BatchBytes), context, sizer);
            _unfinished++;
            _context.Telemetry.QueuedBatches = _unfinished;

            // Each channel has room for as many jobs as there are row batches.
            return _toDecode.Writer.TryWrite(job) && _toWrite.Writer.TryWrite(job);
        }
    }

    /// <summary>
    /// Waits until every submitted unit has finished. Throws the failure that stopped the pipeline, if one has.
    /// </summary>
    public async Task DrainAsync(CancellationToken cancellation)
    {
        // A unit that fails also finishes, so either task may be the first.
        await Task.WhenAny(Failure, WhenDrained()).WaitAsync(cancellation);
        ThrowIfFailed();
    }

    /// <summary>
    /// Abandons the units that have not finished, and frees this worker's claims. A server that hangs does not hold it
    /// up.
    /// </summary>
    public async ValueTask DisposeAsync()
    {
        lock (_gate)
        {
            _ = _abort.CancelAsync();
            _toDecode.Writer.TryComplete();
            _toWrite.Writer.TryComplete();
        }

        await _stages.WaitAsync(StopTimeout, _context.Time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await _leaseKeeper.DisposeAsync();
    }

    /// <summary>Only a large record makes a large unit, and one such record is usually followed by more.</summary>
    private bool MustGoAlone(IWorkUnit unit) => _areUnitsLarge || unit.InputBytes > _largeUnitBytes / 2;

    private Task WhenDrained()
    {
        lock (_gate)
        {
            if (_unfinished == 0)
            {
                return Task.CompletedTask;
            }

            _drained ??= new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            return _drained.Task;
        }
    }

    private void ThrowIfFailed()
    {
        if (Failure.IsFaulted)
        {
            Failure.Await();
        }
    }

    private void Fail(Exception failure, Job? job)
    {
        lock (_gate)
        {
            if (!_abort.IsCancellationRequested)
            {
                FailedContext = job?.Context;
                _failure.SetException(failure);
                _ = _abort.CancelAsync();
            }
        }
    }

    private void RunDecoder()
    {
        Dictionary<TablePlan, Decoders> decoders = [];
        while (_toDecode.Reader.WaitToReadAsync().AsTask().Await())
        {
            if (!_toDecode.Reader.TryRead(out var job))
            {
                continue;
            }

            try
            {
                _abort.Token.ThrowIfCancellationRequested();
                var plan = job.Context.Plan;
                Decode(job, decoders.GetValueOrDefault(plan) ?? (decoders[plan] = new Decoders(plan.Read)));
                job.Decoded.SetResult();
            }
            catch (Exception failure)
            {
                job.Decoded.SetException(failure);
            }
        }
    }

    private void Decode(Job job, Decoders decoders)
    {
        job.Rows.Clear();
        job.Sizer.MakeRoom(job.Unit.InputBytes, job.Rows);
        job.Decode(decoders);

        var isPortion = job.Rows.IsFull || job.IsContinued;
        job.Sizer.Learn(isPortion ? job.Counts.Bytes : job.Unit.InputBytes, job.Rows);
        _areUnitsLarge = job.Unit.InputBytes + job.Rows.ByteCount > _largeUnitBytes;
    }

    private async Task RunWriterAsync()
    {
        Dictionary<TablePlan, UnitWriter> writers = [];
        await foreach (var job in _toWrite.Reader.ReadAllAsync())
        {
            var outcome = UnitOutcome.Abandoned;
            try
            {
                var plan = job.Context.Plan;
                var writer = writers.GetValueOrDefault(plan) ?? (writers[plan] = new UnitWriter(job.Context, Lease));
                outcome = await StoreAsync(job, writer);
            }
            catch (Exception failure)
            {
                Fail(failure, job);
            }

            Finish(job, outcome);
        }
    }

    private async Task<UnitOutcome> StoreAsync(Job job, UnitWriter writer)
    {
        while (true)
        {
            await job.Decoded.Task;
            var outcome = await writer.WriteAsync(job, _abort.Token);
            if (outcome != UnitOutcome.Committed)
            {
                return outcome;
            }

            job.Context.Telemetry.Committed(job.Counts, job.Rows, job.Age, writer.CommitTime);
            if (!job.TryGoOn())
            {
                return outcome;
            }

            // The channel has room for every job, so it refuses one only once the pipeline has stopped.
            if (!_toDecode.Writer.TryWrite(job))
            {
                return UnitOutcome.Abandoned;
            }
        }
    }

    private void Finish(Job job, UnitOutcome outcome)
    {
        var wasLarge = Math.Max(job.Rows.ByteCount, job.Unit.InputBytes) > BatchBytes + ByteBuffer.DefaultHeapBytes;
        try
        {
            job.Unit.Finish(outcome, job.Rows);
        }
        catch (Exception failure)
        {
            Fail(failure, job);
        }

        job.Rows.Clear();
        if (wasLarge)
        {
            // Records allocate nothing, so no collection might come for days to free what a large one left.
            GC.Collect();
        }

        Tracing.EndBatch(job.Trace, isCommitted: outcome == UnitOutcome.Committed);
        lock (_gate)
        {
            _spareRows.Writer.TryWrite(new SpareRows(job.Context.Plan, job.Rows));
            _unfinished--;
            _context.Telemetry.QueuedBatches = _unfinished;
            if (_unfinished == 0)
            {
                _drained?.SetResult();
                _drained = null;
            }
        }
    }
}

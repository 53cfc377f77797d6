using System.Collections.Concurrent;
using System.Diagnostics;
using Ingest.Parsers.Framing;
using Ingest.Pipeline;
using Ingest.Sinks.Ledger.Files;

namespace Ingest.Sources.Files.Loading;

/// <summary>Gathers batches into units on the framer's thread, and hands them to the pipeline.</summary>
internal sealed class UnitBuilder(LoadPipeline pipeline, StoredRows storedRows)
{
    /// <summary>Bounded by the units in flight, as a batch is made only when none is spare.</summary>
    private readonly ConcurrentStack<FramedBatch> _spareBatches = new();

    private FileUnit? _unit;
    private long _readingSince = Stopwatch.GetTimestamp();

    /// <summary>The unit has too little room for another batch to be worth it.</summary>
    public bool IsFull => RoomBytes <= pipeline.UnitBytes / 4;

    /// <summary>The size for the next batch, which goes into the next unit if this one is full.</summary>
    public int NextBatchBytes => IsFull ? pipeline.UnitBytes : (int)Math.Max(1, RoomBytes);

    private long RoomBytes => pipeline.UnitBytes - (_unit?.InputBytes ?? 0);

    private FileUnit Unit => _unit ??= new FileUnit(storedRows, _spareBatches);

    /// <summary>The next unit's reading starts now.</summary>
    public void StartClock() => _readingSince = Stopwatch.GetTimestamp();

    public FramedBatch Borrow() => _spareBatches.TryPop(out var batch) ? batch : new FramedBatch();

    public void Return(FramedBatch batch) => _spareBatches.Push(batch);

    public FilePart AddPart(SourceLoad load, long recordsStart)
    {
        var part = new FilePart(load, recordsStart);
        load.AddPart();
        Unit.Parts.Add(part);
        return part;
    }

    public void AddBatch(FilePart part, FramedBatch batch, bool isBorrowed)
    {
        part.Batches.Add(batch);
        Unit.InputBytes += batch.End.Offset - batch.Start.Offset;
        if (isBorrowed)
        {
            Unit.Borrowed.Add(batch);
        }
    }

    /// <summary>Blocks while the pipeline has no room.</summary>
    public void Submit(CancellationToken cancellation)
    {
        if (_unit is { } unit)
        {
            (_unit, unit.ReadTime) = (null, Stopwatch.GetElapsedTime(_readingSince));
            pipeline.SubmitAsync(unit, cancellation).AsTask().Await();
            StartClock();
        }
    }

    /// <summary>Blocks until the units that were submitted have been stored or given up.</summary>
    public void AwaitSubmitted(CancellationToken cancellation) => pipeline.DrainAsync(cancellation).Await();
}

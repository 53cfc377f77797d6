using Ingest.Parsers.Framing;
using Ingest.Parsers.Records;
using Ingest.Pipeline;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sources.Files.Reading;

namespace Ingest.Sources.Files.Loading;

/// <summary>Gathers batches into units on the reading thread, and hands them to the pipeline.</summary>
internal sealed class UnitBuilder(LoadPipeline pipeline, StoredRows storedRows, TimeProvider time)
{
    private const int MinKeptBytes = 8 << 20;

    /// <summary>So that a tiny batch size does not give each file with a header a unit to itself.</summary>
    private const int MinOverheadBytes = 1 << 20;

    private readonly HeaderWriter _headers = new(pipeline.Plan);

    private FileUnit? _unit;

    /// <summary>The memory that the unit holds beside its input: headers, stretches and rejects.</summary>
    private long _overheadBytes;
    private long _readingSince = time.GetTimestamp();

    /// <summary>The unit has too little room for another batch to be worth it.</summary>
    public bool IsFull =>
        RoomBytes <= pipeline.UnitBytes / 4 || _overheadBytes >= Math.Max(MinOverheadBytes, pipeline.BatchBytes / 2);

    /// <summary>The size for the next batch, which goes into the next unit if this one is full.</summary>
    public int NextBatchBytes => IsFull ? pipeline.UnitBytes : (int)Math.Max(1, RoomBytes);

    private long RoomBytes => pipeline.UnitBytes - (_unit?.InputBytes ?? 0);

    private FileUnit Unit => _unit ??= new FileUnit(storedRows, Return);

    /// <summary>The next unit's reading starts now.</summary>
    public void StartClock() => _readingSince = time.GetTimestamp();

    public FramedBatch Borrow() => pipeline.SpareBatches.TryPop(out var batch) ? batch : new FramedBatch();

    /// <summary>A spare batch may wait for long, so it lets go of a large record at once.</summary>
    public void Return(FramedBatch batch)
    {
        batch.Reset(area: null, start: default, Math.Max(MinKeptBytes, 2 * pipeline.BatchBytes));
        pipeline.SpareBatches.Push(batch);
    }

    public FilePart AddPart(SourceLoad load, LedgerPlaces places)
    {
        var part = new FilePart(load, places);
        load.AddPart();
        Unit.Parts.Add(part);
        return part;
    }

    /// <param name="fields">Null if the reader could not read them.</param>
    public void AddHeader(FilePart part, FileHeader stored, RecordArea? fields, bool replacesEarlier)
    {
        part.Header = new PartHeader(stored, _headers.Write(fields, part.SourceId, Unit), replacesEarlier);
        _overheadBytes += part.Header.HeldBytes;
    }

    /// <param name="isBorrowed">It is from <see cref="Borrow"/>, as are all but a file's first batch.</param>
    public void AddBatch(FilePart part, FramedBatch batch, bool isBorrowed)
    {
        _overheadBytes += batch.OverheadBytes(withHeader: !isBorrowed);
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
            unit.ReadTime = time.GetElapsedTime(_readingSince);
            _unit = null;
            _overheadBytes = 0;
            pipeline.SubmitAsync(unit, cancellation).AsTask().Await();
            StartClock();
        }
    }

    /// <summary>Blocks until the units that were submitted have been stored or given up.</summary>
    public void AwaitSubmitted(CancellationToken cancellation) => pipeline.DrainAsync(cancellation).Await();
}

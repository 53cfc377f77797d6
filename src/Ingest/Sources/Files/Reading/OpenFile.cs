using Ingest.Formats.Inputs;
using Ingest.Parsers.Framing;
using Ingest.Parsers.Framing.Probing;
using Ingest.Parsers.Readers;
using Ingest.Parsers.Records;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sinks.Rows;
using Ingest.Sources.Files.Hashing;
using Ingest.Sources.Files.Requests;
using Ingest.Sources.Files.Stores;

namespace Ingest.Sources.Files.Reading;

/// <summary>
/// A file whose header and first batch have been read, which is all that looking it up needs. A small file is then read
/// whole.
/// </summary>
internal sealed class OpenFile : IDisposable
{
    private const int FirstBatchBytes = 64 << 10;

    /// <summary>
    /// Linux writes a mapped page back within this time. The next write to it then changes the file's times.
    /// </summary>
    private static readonly TimeSpan WritebackTime = TimeSpan.FromMinutes(1);

    private readonly LoadSetup _setup;
    private readonly OpenObject _object;

    /// <summary>Opens the file in its store. Call <see cref="ReadStart"/> next.</summary>
    public OpenFile(FileRequest request, LoadSetup setup)
    {
        Request = request;
        _setup = setup;
        var options = setup.Options.Input with { IsGrowing = !request.IsComplete };
        _object = request.Open(options);
    }

    public FileRequest Request { get; private set; }

    public string Name => Request.Name;

    public Input Input => _object.Content;

    public bool IsSealed => _object.Seal is not null;

    /// <summary>What the ledger is to note of its path. Null for a pipe.</summary>
    public FileSighting? Seen { get; private set; }

    /// <summary>Where the zeros start that are not to be read, if there are any.</summary>
    public long? WrittenEnd { get; private set; }

    /// <summary>Zeros at the end that are read as data.</summary>
    public long TrailingZeroBytes { get; private set; }

    /// <summary>A writer that goes on at its old offset after its file was truncated leaves such a hole.</summary>
    public bool StartsWithZeros { get; private set; }

    public InputReader Reader { get; private set; } = null!;

    /// <summary>Has seen all that <see cref="Reader"/> gave.</summary>
    public ContentHasher Hasher { get; } = new();

    public FramedBatch? FirstBatch { get; private set; }

    public ContentDigest FirstDigest { get; private set; } = ContentDigest.Empty;

    public FileHeader Header { get; private set; }

    public long RecordsStart => Header.Length;

    public LedgerPlaces Places => new(RecordsStart);

    /// <summary>Its <see cref="ContentKey"/>. Null if the file has no whole record.</summary>
    public byte[]? Key { get; private set; }

    /// <summary>Why the file does not fit the layout.</summary>
    public string? Failure { get; private set; }

    /// <inheritdoc cref="FileReport.ComparingTime"/>
    public TimeSpan ComparingTime { get; set; }

    /// <summary>
    /// It need not be read again while its version stays. A writer that has it mapped leaves the version alone.
    /// </summary>
    public bool IsSettled
    {
        get
        {
            if (!Request.IsComplete || _object.Writers == WriterPresence.Some)
            {
                return false;
            }

            var endsInZeros = WrittenEnd is not null || TrailingZeroBytes > 0;
            var mayBeFilledUnseen = endsInZeros && !IsSealed && _object.Writers == WriterPresence.Unknown;
            return !mayBeFilledUnseen || _setup.Time.GetUtcNow() - _object.Status!.Value.ChangedAt > WritebackTime;
        }
    }

    /// <summary>A cut archive is no problem while the rest may come.</summary>
    public string? InputProblem =>
        Input.Problem is { } problem && (Request.IsComplete || !problem.IsCut) ? problem.Message : null;

    private TablePlan Plan => _setup.Plan;

    /// <summary>Reads the header and the first batch.</summary>
    /// <returns>Null if the file is to be looked up. Otherwise its report, as the ledger need not hear of it.</returns>
    public FileReport? ReadStart(int batchBytes)
    {
        var result = ReadHeaderAndFirstBatch(batchBytes);
        if (Input.HasChanged)
        {
            return Report(FileResult.Interrupted);
        }

        return result switch
        {
            null => null,
            FileResult.Empty when WrittenEnd is null => Report(
                result.Value,
                "it is empty, so there is nothing to load"
            ),
            FileResult.Empty => Report(result.Value, "nothing but its start is written yet"),
            _ => Report(result.Value),
        };
    }

    /// <summary>A new reader for what is not stored yet. A stored record may reach into the zeros.</summary>
    public InputReader OpenReaderAfter(KnownSource? known, ContentObserver? observer = null)
    {
        var storedEnd = RecordsStart + (known?.Length ?? 0);
        long? writtenEnd = WrittenEnd is { } end ? Math.Max(end, storedEnd) : null;
        var reader = Plan.Readers.Open(Input, Request.IsComplete, writtenEnd, observer);
        if (reader.State == ReaderState.Reading && known?.Content is { } content)
        {
            reader.Seek(Places.EndOf(content));
        }

        return reader;
    }

    /// <summary>A new reader for a gap between stored ranges, which no writer adds to.</summary>
    public InputReader OpenReaderBetween(Checkpoint from, long until)
    {
        var reader = Plan.Readers.Open(Input, isComplete: true);
        reader.Seek(from, until);
        return reader;
    }

    public FileReport Report(FileResult result, string? detail = null)
    {
        var isFinal = result is FileResult.Loaded or FileResult.Duplicate or FileResult.Failed;
        return new FileReport(Request, result, detail)
        {
            Status = _object.Status,
            InputProblem = Input.HasChanged ? null : InputProblem,
            ComparingTime = ComparingTime,
            WrittenEnd = WrittenEnd,
            IsSettled = IsSettled,
            Seal = isFinal && IsSettled ? _object.Seal : null,
        };
    }

    public void Dispose() => Input.Dispose();

    private FileResult? ReadHeaderAndFirstBatch(int batchBytes)
    {
        FindEndingZeros();
        if (_object.Status is { } status)
        {
            var pathKey = PathKey.Of(_setup.Schema, Name);
            Seen = new FileSighting(pathKey, Name, status.Node, WrittenEnd ?? status.SizeBytes, status.Version);
        }

        if (Plan.Read.NeedsCompleteInput && !Request.IsComplete)
        {
            return FileResult.Growing;
        }

        Reader = Plan.Readers.Open(Input, Request.IsComplete, WrittenEnd, Hasher.Append);
        if (Reader.State is not (ReaderState.Empty or ReaderState.Waiting))
        {
            return ReadFirstBatch(batchBytes);
        }

        Failure = InputProblem;
        if (Failure is not null)
        {
            return null;
        }

        return Request.IsComplete ? FileResult.Empty : FileResult.Growing;
    }

    private FileResult? ReadFirstBatch(int batchBytes)
    {
        Input.AllowPatchesBefore(Reader.RecordsStart);
        var batch = new FramedBatch();
        if (Reader.State != ReaderState.Failed && Reader.ReadBatch(batch, Math.Min(batchBytes, FirstBatchBytes)))
        {
            FirstBatch = batch;
        }

        if (Reader.State == ReaderState.Failed)
        {
            Failure = Input.Explain(Reader.Problem!);
            return null;
        }

        // A header alone says nothing of which file this is going to be.
        if (FirstBatch is null && !Request.IsComplete)
        {
            return FileResult.Growing;
        }

        StartsWithZeros = HasHoleAt(Reader.RecordsStart);
        Header = FileHeader.Read(Input, Reader.RecordsStart);
        FirstDigest = Hasher.ToDigest();
        Key = FirstBatch is { IsDamagedTail: false } ? ContentKey.Of(_setup.Schema, Header.Hash, FirstDigest) : null;
        return null;
    }

    /// <summary>Whether a long run of zeros starts here, with data after it.</summary>
    private bool HasHoleAt(long offset)
    {
        var canHaveHole = Plan.Read.HasRecordStream && EndingZeros.CanBeLeftOut(Plan.Read, Input);
        if (!canHaveHole || Input.Length - TrailingZeroBytes <= offset)
        {
            return false;
        }

        Span<byte> bytes = stackalloc byte[EndingZeros.SuspiciousBytes];
        return (WrittenEnd ?? Input.Length) - offset > bytes.Length
            && Input.Read(offset, bytes) == bytes.Length
            && !bytes.ContainsAnyExcept((byte)0);
    }

    private void FindEndingZeros()
    {
        var isPreallocated = _setup.Options.IsPreallocated;
        if (EndingZeros.FindStart(Plan.Read, Input, isPreallocated) is not { } start)
        {
            return;
        }

        // The zeros of a mapped file fill up with no change to its times.
        if (Request.HasWrittenEndMoved(start))
        {
            Request = Request with { IsComplete = false };
        }

        if (isPreallocated || !Request.IsComplete)
        {
            WrittenEnd = start;
        }
        else
        {
            TrailingZeroBytes = Input.Length - start;
        }
    }
}

using System.Text;
using Ingest.Formats.Inputs;
using Ingest.Parsers.Framing;
using Ingest.Parsers.Framing.Probing;
using Ingest.Parsers.Readers;
using Ingest.Parsers.Records;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sinks.Rows;
using Ingest.Sources.Files.Identity;

namespace Ingest.Sources.Files.Loading;

/// <summary>
/// A file whose header and first batch have been read, which is all that looking it up needs. A small file is then read
/// whole.
/// </summary>
internal sealed class OpenFile : IDisposable
{
    public const string StandardInputName = "standard input";

    private const int FirstBatchBytes = 64 << 10;
    private const int MaxStoredHeaderBytes = 1 << 20;

    /// <summary>Fewer zeros than this are too common at the end of a real record to make it wait.</summary>
    private const int SuspiciousZeroBytes = 512;

    /// <summary>
    /// Linux writes a mapped page back within this time. The next write to it then changes the file's times.
    /// </summary>
    private static readonly TimeSpan WritebackTime = TimeSpan.FromMinutes(1);

    private Writers _writers = Writers.None;

    private OpenFile(FileRequest request, Input input, FileStatus? status) =>
        (Request, Input, Status) = (request, input, status);

    public FileRequest Request { get; private set; }

    public FileSeal? Seal { get; private init; }

    public Input Input { get; }

    /// <summary>Null for a pipe, as is <see cref="Seen"/>.</summary>
    public FileStatus? Status { get; }

    public FileSighting? Seen { get; private set; }

    public string Name => Request.Path == Input.StandardInputPath ? StandardInputName : Request.Path;

    /// <summary>Where the zeros start that are not to be read, if there are any.</summary>
    public long? WrittenEnd { get; private set; }

    public long TrailingZeroBytes { get; private set; }

    /// <summary>A writer that goes on at its old offset after its file was truncated leaves such a hole.</summary>
    public bool StartsWithZeros { get; private set; }

    public InputReader Reader { get; private set; } = null!;

    /// <summary>Has seen all that <see cref="Framer"/> gave.</summary>
    public ContentHasher Hasher { get; } = new();

    public FramedBatch? FirstBatch { get; private set; }

    public ContentDigest FirstDigest { get; private set; } = ContentDigest.Empty;

    public long RecordsStart { get; private set; }

    /// <summary>Null if it is too long to store.</summary>
    public byte[]? Header { get; private set; }

    public Guid HeaderHash { get; private set; }

    /// <summary>Null if the file has no whole record.</summary>
    public byte[]? Key { get; private set; }

    /// <summary>Why the file does not fit the layout.</summary>
    public string? Failure { get; private set; }

    public TimeSpan ComparingTime { get; set; }

    public RejectTrial? Trial { get; set; }

    /// <summary>
    /// It need not be read again while its stamp stays. A writer that has it mapped leaves the stamp alone.
    /// </summary>
    public bool IsSettled =>
        Request.IsComplete
        && _writers switch
        {
            Writers.Some => false,
            Writers.Unknown when Seal is null && (WrittenEnd is not null || TrailingZeroBytes > 0) =>
                DateTimeOffset.UtcNow - Status!.Value.ChangedAt > WritebackTime,
            _ => true,
        };

    /// <summary>A cut archive is no problem while the rest may come.</summary>
    public string? InputProblem =>
        Input.Problem is { } problem && (Request.IsComplete || !problem.IsCut) ? problem.Message : null;

    public static Guid PathKey(string schema, string path) =>
        ContentHasher.HashOf(Encoding.UTF8.GetBytes($"{schema}\0{path}"));

    public static OpenFile Open(FileRequest request, FileLoadOptions options)
    {
        if (request.Path == Input.StandardInputPath)
        {
            return new OpenFile(request, Input.Open(options.OpenStandardInput(), options.Input), null);
        }

        var stream = RawPaths.OpenRead(request.Path);

        // The stamp is taken before the length, so that a write between the two makes the file look changed, not
        // finished.
        if (!stream.CanSeek || FileStatus.Of(stream) is not { } status)
        {
            return new OpenFile(request, Input.Open((Stream)stream, options.Input), null);
        }

        try
        {
            var writers = request.IsComplete ? OpenWriters.Of(stream, request.Path) : Writers.Unknown;
            var seal = request.WantsSeal ? FileSeal.Take(stream, status, writers, request.WantsHash) : null;
            var input = Input.Open(stream, options.Input with { IsGrowing = !request.IsComplete });
            return new OpenFile(request, input, status) { _writers = writers, Seal = seal };
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    /// <summary>
    /// Reads the header and the first batch. Returns an outcome if there is nothing to tell the ledger yet.
    /// </summary>
    public FileResult? ReadStart(TablePlan plan, string schema, FileLoadOptions options, int batchBytes)
    {
        var result = ReadStartOnce(plan, schema, options, batchBytes);
        return Input.HasChanged ? FileResult.Interrupted : result;
    }

    /// <summary>A new framer for what is not stored yet. A stored record may reach into the zeros.</summary>
    public InputReader FramePast(KnownSource? known, TablePlan plan, ContentObserver? observer)
    {
        var storedEnd = RecordsStart + (known?.Length ?? 0);
        var writtenEnd = WrittenEnd is { } end ? Math.Max(end, storedEnd) : (long?)null;
        var reader = plan.Readers.Open(Input, Request.IsComplete, writtenEnd, observer);
        if (reader.State == ReaderState.Reading && known?.Content is { } content)
        {
            reader.Seek(new Checkpoint(storedEnd, content.Index));
        }

        return reader;
    }

    public FileReport Report(FileResult result, string? detail = null) =>
        new(Request, result, detail)
        {
            Status = Status,
            InputProblem = Input.HasChanged ? null : InputProblem,
            ComparingTime = ComparingTime,
            WrittenEnd = WrittenEnd,
            IsSettled = IsSettled,
            Seal =
                IsSettled && result is (FileResult.Loaded or FileResult.Duplicate or FileResult.Failed) ? Seal : null,
        };

    public string DescribeEmptiness() =>
        WrittenEnd is null ? "it is empty, so there is nothing to load" : "nothing but its start is written yet";

    public void Dispose() => Input.Dispose();

    private FileResult? ReadStartOnce(TablePlan plan, string schema, FileLoadOptions options, int batchBytes)
    {
        FindZeros(plan, options);
        Seen = Status is { } status
            ? new FileSighting(PathKey(schema, Name), Name, status.Node, WrittenEnd ?? status.SizeBytes, status.Stamp)
            : null;
        if (plan.Read.NeedsCompleteInput && !Request.IsComplete)
        {
            return FileResult.Growing;
        }

        Reader = plan.Readers.Open(Input, Request.IsComplete, WrittenEnd, Hasher.Append);
        var opening = Reader.State;
        if (opening is ReaderState.Empty or ReaderState.Waiting)
        {
            Failure = InputProblem;
            return Failure is not null ? null
                : Request.IsComplete ? FileResult.Empty
                : FileResult.Growing;
        }

        Input.AllowPatchesBefore(Reader.RecordsStart);
        var batch = new FramedBatch();
        FirstBatch =
            opening != ReaderState.Failed && Reader.ReadBatch(batch, Math.Min(batchBytes, FirstBatchBytes))
                ? batch
                : null;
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

        RecordsStart = Reader.RecordsStart;
        StartsWithZeros =
            plan.Read.HasRecordStream
            && CanHaveUnwrittenRoom(plan)
            && Input.Length - TrailingZeroBytes > RecordsStart
            && HasZerosAt(RecordsStart);
        HashHeader();
        FirstDigest = Hasher.ToDigest();
        Key = FirstBatch is { IsDamagedTail: false } ? ContentKey.Of(schema, HeaderHash, FirstDigest) : null;
        return null;
    }

    private bool CanHaveUnwrittenRoom(TablePlan plan) => WrittenPart.Suits(plan, Input);

    private bool HasZerosAt(long offset)
    {
        Span<byte> bytes = stackalloc byte[SuspiciousZeroBytes];
        return (WrittenEnd ?? Input.Length) - offset > bytes.Length
            && Input.Read(offset, bytes) == bytes.Length
            && !bytes.ContainsAnyExcept((byte)0);
    }

    private void FindZeros(TablePlan plan, FileLoadOptions options)
    {
        if (!CanHaveUnwrittenRoom(plan) || (!options.IsPreallocated && Input.Length < SuspiciousZeroBytes))
        {
            return;
        }

        var end = WrittenPart.FindEnd(Input);
        if (Input.Length - end < (options.IsPreallocated ? 1 : SuspiciousZeroBytes))
        {
            return;
        }

        // The zeros of a mapped file fill up with no change to its times.
        if (end != (Request.WrittenEnd ?? end))
        {
            Request = Request with { IsComplete = false };
        }

        if (options.IsPreallocated || !Request.IsComplete)
        {
            WrittenEnd = end;
        }
        else
        {
            TrailingZeroBytes = Input.Length - end;
        }
    }

    private void HashHeader()
    {
        var hasher = new ContentHasher();
        if (RecordsStart <= MaxStoredHeaderBytes)
        {
            Header = new byte[RecordsStart];
            hasher.Append(Header.AsSpan(0, Input.Read(0, Header)));
        }
        else
        {
            hasher.ReadUpTo(RecordsStart, Input, 0);
        }

        HeaderHash = hasher.Hash;
    }
}

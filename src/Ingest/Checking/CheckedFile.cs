using Ingest.Formats.Inputs;
using Ingest.Parsers.Framing;
using Ingest.Parsers.Readers;
using Ingest.Parsers.Records;
using Ingest.Sinks.Rows;
using Ingest.Sources.Files.Reading;
using Ingest.Sources.Files.Requests;

namespace Ingest.Checking;

/// <summary>One file on its way through <see cref="FileChecker"/>, whose lock guards it.</summary>
internal sealed class CheckedFile(int index, FileRequest request, TablePlan plan, FileLoadOptions options)
{
    private Input? _input;
    private InputReader? _reader;
    private int _batchesOut;
    private bool _isRead;

    public int Index => index;

    public string Path => request.Path;

    public DecodeCounts Counts { get; private set; }

    /// <summary>The bytes of its content that were read, with header and footer.</summary>
    public long ByteCount { get; private set; }

    public bool IsEmpty { get; private set; }

    /// <summary>Why nothing of it would load.</summary>
    public string? Failure { get; private set; }

    /// <summary>Why its content ends early.</summary>
    public string? Problem { get; private set; }

    public bool IsReadWhole => Failure is null && Problem is null;

    /// <summary>Fills the worker's batch. False at the end, when the worker has the header's rows instead.</summary>
    public bool TryReadBatch(CheckWorker worker)
    {
        try
        {
            _input ??= request.OpenContent(options.Input);
            _reader ??= OpenReader(_input);
            var mayHaveMore = !IsEmpty && _reader.State != ReaderState.Failed;
            if (mayHaveMore && _reader.ReadBatch(worker.Batch, FileChecker.BatchBytesFor(plan)))
            {
                _batchesOut++;
                return true;
            }

            Conclude(_reader, _input, worker);
        }
        catch (Exception unreadable) when (unreadable is IOException or UnauthorizedAccessException)
        {
            Failure = unreadable.Message;
        }

        _isRead = true;
        CloseIfIdle();
        return false;
    }

    public void AddBatch(DecodeCounts counts)
    {
        Counts += counts;
        _batchesOut--;
        CloseIfIdle();
    }

    public void FailAbove(double rejectShare) => Failure ??= RejectShare.FindFailure(Counts, rejectShare);

    public void Close()
    {
        _input?.Dispose();
        _input = null;
        _reader = null;
    }

    private InputReader OpenReader(Input input)
    {
        // A complete file's zeros are data, unless the user says otherwise.
        var writtenEnd = options.IsPreallocated ? EndingZeros.FindStart(plan.Read, input, isPreallocated: true) : null;
        var reader = plan.Readers.Open(input, isComplete: true, writtenEnd);
        IsEmpty = reader.State is ReaderState.Empty or ReaderState.Waiting;
        return reader;
    }

    private void Conclude(InputReader reader, Input input, CheckWorker worker)
    {
        if (reader.State == ReaderState.Failed)
        {
            Failure = input.Explain(reader.Problem!);
            return;
        }

        if (IsEmpty && input.Problem is { } unread)
        {
            Failure = unread.Message;
            return;
        }

        if (!IsEmpty)
        {
            worker.Decoder.WriteHeader(reader.Header!, new RecordOrigin(FileChecker.SourceId), worker.Rows);
        }

        // Asking for the length reads an archive to its end, where its checksum is.
        ByteCount = input.Length;
        Problem = input.Problem?.Message;
    }

    /// <summary>
    /// Records may read other parts of the input while they are decoded, so it stays open until the last is done.
    /// </summary>
    private void CloseIfIdle()
    {
        if (_isRead && _batchesOut == 0)
        {
            Close();
        }
    }
}

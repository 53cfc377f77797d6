using Ingest.Formats.Inputs;
using Ingest.Parsers.Decoding;
using Ingest.Parsers.Framing;
using Ingest.Parsers.Readers;
using Ingest.Parsers.Records;
using Ingest.Sinks.Rows;
using Ingest.Sources.Files;
using Ingest.Sources.Files.Loading;

namespace Ingest.Checking;

/// <summary>One file on its way through <see cref="FileChecker"/>, whose lock guards it.</summary>
internal sealed class CheckedFile(int index, string path)
{
    private Input? _input;
    private InputReader? _reader;
    private int _batchesOut;

    public int Index { get; } = index;

    public string Path { get; } = path;

    public DecodeCounts Counts { get; private set; }

    /// <summary>The bytes of its content that were read, with header and footer.</summary>
    public long ByteCount { get; private set; }

    public bool IsEmpty { get; private set; }

    /// <summary>Why nothing of it would load.</summary>
    public string? Failure { get; private set; }

    /// <summary>Why its content ends early.</summary>
    public string? Problem { get; private set; }

    public bool IsReadWhole => Failure is null && Problem is null;

    public bool IsFramed { get; private set; }

    /// <summary>
    /// Fills the batch. False once there is no more, when the header row is in <paramref name="rows"/> instead.
    /// </summary>
    public bool ReadBatch(
        TablePlan plan,
        Func<string, Input> open,
        bool isPreallocated,
        FramedBatch batch,
        int batchBytes,
        BatchDecoder decoder,
        RowBatch rows
    )
    {
        try
        {
            if (_reader is null)
            {
                _input = open(Path);
                var writtenEnd = isPreallocated ? FindWrittenEnd(plan, _input) : null;
                _reader = plan.Readers.Open(_input, isComplete: true, writtenEnd, observer: null);
                IsEmpty = _reader.State is ReaderState.Empty or ReaderState.Waiting;
            }

            if (!IsEmpty && _reader.State != ReaderState.Failed && _reader.ReadBatch(batch, batchBytes))
            {
                _batchesOut++;
                return true;
            }

            Conclude(_reader, _input!, decoder, rows);
        }
        catch (Exception unreadable) when (unreadable is IOException or UnauthorizedAccessException)
        {
            Failure = unreadable.Message;
        }

        IsFramed = true;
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
        (_input, _reader) = (null, null);
    }

    /// <summary>Where the zeros at the end start, if there are any and a load would leave them out.</summary>
    private static long? FindWrittenEnd(TablePlan plan, Input input)
    {
        var canHaveRoom = WrittenPart.Suits(plan, input);
        return canHaveRoom && WrittenPart.FindEnd(input) is var end && end < input.Length ? end : null;
    }

    private void Conclude(InputReader reader, Input input, BatchDecoder decoder, RowBatch rows)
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
            decoder.WriteHeader(reader.Header!, new RecordOrigin(FileChecker.SourceId), rows);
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
        if (IsFramed && _batchesOut == 0)
        {
            Close();
        }
    }
}

using Ingest.Parsers.Framing;
using Ingest.Parsers.Framing.Probing;
using Ingest.Parsers.Inputs;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Readers.Blocks;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Readers;

/// <summary>
/// Reads one input as batches of whole records, from its start or from a checkpoint. Every command reads through one,
/// and nothing else drives the framer. Reads block.
/// </summary>
internal sealed class InputReader
{
    private const int PassedBatchBytes = 1 << 20;

    private readonly ProbePool _probes;
    private ReaderStatus _status = new();
    private IFramer? _framer;
    private ContentObserver? _observer;

    /// <summary>Where the zeros start that fill the rest of a complete input.</summary>
    private long? _paddingStart;
    private bool _isAtLastRecord;

    private InputReader(ProbePool probes, IInputBytes input)
    {
        _probes = probes;
        Input = input;
    }

    public ReadPlan Plan => _probes.Plan;

    public IInputBytes Input { get; }

    public ReaderState State => _status.State;

    /// <inheritdoc cref="ReaderStatus.Problem"/>
    public string? Problem => _status.Problem;

    /// <inheritdoc cref="ReaderStatus.Failure"/>
    public Reject? Failure => _status.Failure;

    /// <summary>The input's header, with its footer once the records are finished. Null if it was not read.</summary>
    public RecordArea? Header { get; private set; }

    public long RecordsStart => Header?.Start ?? 0;

    /// <summary>About the memory that the header holds.</summary>
    public long HeaderHeldBytes => Header?.HeldBytes ?? 0;

    /// <summary>Where the next batch starts. Once finished, what follows it is the footer.</summary>
    public Checkpoint Position => _framer?.Position ?? default;

    /// <inheritdoc cref="InputReaders.Open"/>
    public static InputReader Open(
        ProbePool probes,
        IInputBytes input,
        bool isComplete,
        long? writtenEnd,
        ContentObserver? observer
    )
    {
        var reader = new InputReader(probes, input) { _observer = observer };
        if (writtenEnd is { } end)
        {
            reader._paddingStart = isComplete ? end : null;
            reader.ReadHeader(new InputPrefix(input, end), isComplete: false);
        }
        else
        {
            reader.ReadHeader(input, isComplete);
        }

        return reader;
    }

    /// <inheritdoc cref="InputReaders.OpenExcerpt"/>
    public static InputReader OpenExcerpt(ProbePool probes, IInputBytes input, RecordArea area)
    {
        var reader = new InputReader(probes, input);
        reader.StartFraming(new FramedInput(input, area, IsComplete: true) { IsExcerpt = true });
        return reader;
    }

    /// <summary>
    /// Goes on at the start or end of an earlier batch of this content, and if given stops at the start of another.
    /// An input whose header was not read stays as it is.
    /// </summary>
    /// <remarks>If the checkpoint lacks the layout's state, the records before it are framed again for that.</remarks>
    public void Seek(Checkpoint from, long? until = null)
    {
        if (_framer is not null)
        {
            var context = Plan.Fits(from.Context) ? from.Context : FindContext(from.Offset);
            _framer.Seek(new Checkpoint(from.Offset, from.Index, context), until);
        }
    }

    /// <summary>Yields the remaining batches. Each is valid until the next is asked for.</summary>
    public IEnumerable<FramedBatch> ReadBatches(int targetBytes, CancellationToken cancellation = default) =>
        ReadBatches(new FramedBatch(), targetBytes, cancellation);

    /// <summary>The same in the caller's batch, whose memory then serves one input after another.</summary>
    public IEnumerable<FramedBatch> ReadBatches(
        FramedBatch batch,
        int targetBytes,
        CancellationToken cancellation = default
    )
    {
        while (ReadBatch(batch, targetBytes))
        {
            cancellation.ThrowIfCancellationRequested();
            yield return batch;
        }
    }

    /// <summary>
    /// Fills the caller's batch with about <paramref name="targetBytes"/>, at least one record or reject. False if
    /// there is none: see <see cref="State"/>.
    /// </summary>
    public bool ReadBatch(FramedBatch batch, int targetBytes)
    {
        if (!_isAtLastRecord && Frame(batch, targetBytes))
        {
            return true;
        }

        // A last record may itself end in zeros, so one that starts before the padding may reach into it.
        var isBeforePadding = Position.Offset < _paddingStart;
        if (!isBeforePadding || State == ReaderState.Failed)
        {
            return false;
        }

        if (!_isAtLastRecord)
        {
            IncludePadding();
        }

        return Frame(batch, targetBytes: 1);
    }

    private ReadContext FindContext(long offset)
    {
        var area = Header!;
        var framer = CreateFramer(new FramedInput(Input, area, IsComplete: true), new ReaderStatus());
        framer.Seek(area.FirstPlace, until: offset);
        var batch = new FramedBatch();
        while (framer.Position.Offset < offset && framer.ReadBatch(batch, PassedBatchBytes))
        {
            // Only the position matters.
        }

        return framer.Position.Offset == offset ? framer.Position.Context : Plan.State!.Unknown;
    }

    private bool Frame(FramedBatch batch, int targetBytes) => _framer?.ReadBatch(batch, targetBytes) == true;

    private void IncludePadding()
    {
        var position = Position;
        _isAtLastRecord = true;
        _status = new ReaderStatus();
        _framer = null;
        Header = null;
        ReadHeader(Input, isComplete: true);
        if (position.Offset > RecordsStart)
        {
            Seek(position);
        }
    }

    private void ReadHeader(IInputBytes input, bool isComplete)
    {
        var source = new PagedSource(input) { BytesAfter = isComplete ? BytesAfter.None : BytesAfter.Unknown };
        if (source.Read(0, 1).IsEmpty)
        {
            _status.MarkEmpty();
        }
        else if (!isComplete && Plan.NeedsCompleteInput)
        {
            _status.Wait("the layout needs the whole input");
        }
        else if (input.Messages is not null && Plan.Use.KeptFor is { } keeper)
        {
            var reason = $"it is a series of messages, but the layout's '{keeper.Name}' needs all records at once";
            _status.Fail(new Reject(default, 0, RejectKind.Invalid, reason, []), reason);
        }
        else if (TryReadHeader(source, isComplete) is { } area)
        {
            StartFraming(new FramedInput(input, area, isComplete) { Observer = _observer });
        }
    }

    private RecordArea? TryReadHeader(ByteSource source, bool isComplete)
    {
        try
        {
            return InputHeader.Read(_probes, source);
        }
        catch (DataException failure) when (failure.NeededEnd is not null && !isComplete)
        {
            _status.Wait($"its header is not whole yet: {failure.Message}");
        }
        catch (DataException failure)
        {
            var reason = Plan.HasRecordStream ? $"bad header: {failure.Message}" : failure.Message;
            _status.Fail(Reject.For(failure, 0, 0, []), reason);
        }

        return null;
    }

    private void StartFraming(FramedInput input)
    {
        Header = input.Area;
        _framer = CreateFramer(input, _status);
    }

    private IFramer CreateFramer(FramedInput input, ReaderStatus status) =>
        Plan.Blocks is null ? new InputFramer(_probes, input, status) : new BlockFramer(_probes, input, status);
}

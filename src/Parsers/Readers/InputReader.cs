using Ingest.Parsers.Framing;
using Ingest.Parsers.Inputs;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Readers;

/// <summary>
/// Reads one input as batches of whole records, from its start or from a checkpoint. Every command reads through one.
/// Reads block.
/// </summary>
internal sealed class InputReader(InputFramer framer, ZeroPadding? padding)
{
    private InputFramer _framer = framer;
    private bool _isAtLastRecord;

    public ReadPlan Plan => _framer.Plan;

    public IInputBytes Input => _framer.Input;

    public ReaderState State => _framer.State;

    /// <summary>Why the input failed or is waiting, naming the field.</summary>
    public string? Problem => _framer.Problem;

    /// <summary>What failed the input, with the field's place.</summary>
    public Reject? Failure => _framer.Failure;

    /// <summary>The input's header, with its footer once the records are finished. Null if it was not read.</summary>
    public RecordArea? Header => _framer.Area;

    public long RecordsStart => _framer.RecordsStart;

    /// <summary>About the memory that the header holds.</summary>
    public long HeaderHeldBytes => _framer.HeaderHeldBytes;

    /// <summary>Where the next batch starts. Once finished, what follows it is the footer.</summary>
    public Checkpoint Position => _framer.Position;

    /// <summary>
    /// Goes on at the start or end of an earlier batch of this content, and if given stops at the start of another.
    /// </summary>
    public void Seek(Checkpoint from, long? until = null) => _framer.Seek(from, until);

    /// <summary>Yields the remaining batches. Each is valid until the next is asked for.</summary>
    public IEnumerable<FramedBatch> ReadBatches(int targetBytes, CancellationToken cancellation = default)
    {
        var batch = new FramedBatch();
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
        if (!_isAtLastRecord && _framer.ReadBatch(batch, targetBytes))
        {
            return true;
        }

        // A last record may itself end in zeros, so one that starts before the padding may reach into it.
        if (padding is null || State == ReaderState.Failed || Position.Offset >= padding.Start)
        {
            return false;
        }

        if (!_isAtLastRecord)
        {
            IncludePadding(padding);
        }

        return _framer.ReadBatch(batch, targetBytes: 1);
    }

    private void IncludePadding(ZeroPadding zeros)
    {
        var position = Position;
        _isAtLastRecord = true;
        _framer = new InputFramer(zeros.Probes, zeros.Input, isComplete: true) { Observer = _framer.Observer };
        if (_framer.Open() != ReaderState.Failed && position.Offset > RecordsStart)
        {
            _framer.Seek(position);
        }
    }
}

using Ingest.Parsers.Framing;
using Ingest.Parsers.Framing.Contents;
using Ingest.Parsers.Framing.Probing;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Readers.Blocks;

/// <summary>
/// An input's blocks in order, with the damage between them. It frames a bounded way ahead, and has the thread pool
/// inflate what it finds there.
/// </summary>
internal sealed class BlockQueue
{
    private const int GroupBytes = 64 << 10;

    private static readonly int MaxGroupsAhead = Math.Clamp(2 * (Environment.ProcessorCount - 1), 0, 16);

    private readonly ProbePool _probes;
    private readonly FramedInput _input;
    private readonly InputFramer _framer;
    private readonly Queue<BlockGroup> _groups = [];
    private BlockGroup? _filling;
    private long? _until;

    /// <summary>It grows with each finished group, so that a look at an input's start reads no further.</summary>
    private int _groupsAhead;

    public BlockQueue(ProbePool probes, FramedInput input)
    {
        _probes = probes;
        _input = input;
        var observer = input.Observer is null ? null : new ContentObserver(bytes => _filling!.Copy(bytes));
        _framer = new InputFramer(probes, input with { Observer = observer }, Status);
    }

    /// <summary>How the framing of blocks stands, at the end of the queue.</summary>
    public ReaderStatus Status { get; } = new();

    public void Seek(Checkpoint from, long? until)
    {
        _groups.Clear();
        _groupsAhead = 0;
        _until = until;
        _framer.Seek(new Checkpoint(from.Offset, from.Index, _input.Area.FirstPlace.Context), until);
    }

    /// <summary>The next step, which stays the next; null if there is none.</summary>
    public BlockStep? Peek()
    {
        while (_groups.Count <= _groupsAhead && Status.State == ReaderState.Reading && TryAddGroup())
        {
            // The condition does the work.
        }

        return _groups.TryPeek(out var group) ? group.Next : null;
    }

    /// <summary>The block of the next step, read with all state unknown.</summary>
    public Block ReadNext() => _groups.Peek().ReadNext();

    /// <summary>Moves past the next step.</summary>
    public void Pass()
    {
        var group = _groups.Peek();
        group.Pass(_input);
        if (group.Next is null)
        {
            _groups.Dequeue();
            _groupsAhead = _probes.Plan.Blocks!.IsProcessed ? Math.Min(_groupsAhead + 1, MaxGroupsAhead) : 0;
        }
    }

    /// <summary>Whether nothing but a damaged tail follows the next step, so far.</summary>
    public bool IsNextTheLast()
    {
        var step = Peek()!;
        if (step.End.Offset < _groups.Peek().Batch.End.Offset)
        {
            return false;
        }

        if (_groups.Count > 1 || TryAddGroup())
        {
            return _groups.ElementAt(1).Batch.IsDamagedTail;
        }

        if (_until is null)
        {
            return true;
        }

        // The reading of a gap must give what the first reading would have.
        var beyond = new InputFramer(_probes, _input with { Observer = null }, new ReaderStatus());
        var batch = new FramedBatch();
        beyond.Seek(step.End, long.MaxValue);
        return !beyond.ReadBatch(batch, targetBytes: 1) || batch.IsDamagedTail;
    }

    private bool TryAddGroup()
    {
        var group = new BlockGroup(_probes);
        _filling = group;

        var isRead = _framer.ReadBatch(group.Batch, GroupBytes);
        _filling = null;
        if (!isRead)
        {
            return false;
        }

        group.FindSteps();
        if (_groups.Count > 0 && _groupsAhead > 0)
        {
            ThreadPool.QueueUserWorkItem(static ahead => ahead.ReadAhead(), group, preferLocal: false);
        }

        _groups.Enqueue(group);
        return true;
    }
}

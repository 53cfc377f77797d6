using Ingest.Parsers.Framing;
using Ingest.Parsers.Framing.Contents;
using Ingest.Parsers.Framing.Probing;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;
using Ingest.Parsers.State;

namespace Ingest.Parsers.Readers.Blocks;

/// <summary>
/// Cuts an input whose records lie in blocks into batches of whole blocks, with their contents inflated and framed.
/// </summary>
internal sealed class BlockFramer : IFramer
{
    private const int KeptBufferBytes = 8 << 20;

    /// <summary>An overhang is stored with a batch that ends in it, so a batch goes on through a longer one.</summary>
    private const int SmallOverhangBytes = 64 << 10;

    private const string LastRecordNotWhole = "its last record is not whole yet";

    private readonly ProbePool _probes;
    private readonly FramedInput _input;
    private readonly ReaderStatus _status;
    private readonly BlockPlan _plan;
    private readonly BlockQueue _queue;
    private readonly ContentFramer _contents;
    private readonly SpanningFramer _spanning;
    private readonly OverhangFormat _format;

    /// <summary>Where the next block starts. Its context is of no use.</summary>
    private Checkpoint _place;
    private ContentProgress _progress;
    private long _messageShift;
    private long? _until;

    public BlockFramer(ProbePool probes, FramedInput input, ReaderStatus status)
    {
        _probes = probes;
        _input = input;
        _status = status;
        _plan = probes.Plan.Blocks!;
        _queue = new BlockQueue(probes, input);
        _contents = new ContentFramer(probes.ForContent);
        _spanning = new SpanningFramer(_contents);
        _format = new OverhangFormat(_plan);
        MoveTo(input.Area.FirstPlace);
    }

    public Checkpoint Position { get; private set; }

    public void Seek(Checkpoint from, long? until)
    {
        _status.Resume();
        _until = until;
        _queue.Seek(from, until);
        MoveTo(from);
    }

    public bool ReadBatch(FramedBatch batch, int targetBytes)
    {
        if (_status.State != ReaderState.Reading)
        {
            return false;
        }

        using var lease = _probes.ForContent.Borrow();
        batch.Reset(_input.Area, Position, (int)Math.Clamp(4L * targetBytes, KeptBufferBytes, int.MaxValue));
        _contents.Cursor = lease.Probe.Cursor;
        _contents.Buffer = batch.Buffer;
        while (!IsFull(batch, targetBytes) && AddStep(batch))
        {
            // The condition does the work.
        }

        var context = _progress.Context with { Overhang = _format.Write(_progress.Overhang) };
        Position = _place with { Context = context };
        batch.End = Position;
        batch.UnfinishedFrom = _progress.Overhang.Pieces.FirstOrDefault()?.Key.BlockOffset;
        return batch.End.Offset > batch.Start.Offset || batch.IsDamagedTail;
    }

    private void MoveTo(Checkpoint place)
    {
        Position = place;
        _place = place;
        var overhang = _plan.AreOneStream ? _format.Read(place.Context.Overhang, _input.Area) : Overhang.None;
        _progress = new ContentProgress(new ReadContext(place.Context.State), overhang);
    }

    private bool IsFull(FramedBatch batch, int targetBytes)
    {
        var weight = Math.Max(_place.Offset - batch.Start.Offset, batch.BlockHeldBytes);
        var canEnd = _progress.Overhang.Length <= Math.Max(SmallOverhangBytes, weight / 2);
        var isOversized = weight >= _probes.Plan.Options.Limits.MaxRecordBytes + (long)targetBytes;
        return batch.IsFull || isOversized || (weight >= targetBytes && canEnd);
    }

    /// <returns>Whether more may be added.</returns>
    private bool AddStep(FramedBatch batch)
    {
        var step = _queue.Peek();
        if (step is null or { IsDamagedTail: true })
        {
            // A damaged tail has a batch of its own.
            if (_place.Offset == batch.Start.Offset)
            {
                AddEnd(batch, step);
            }

            return false;
        }

        var before = _progress;
        var block = step.Frame is null ? null : ReadBlock(step);
        var framed = block is { Block.Failure: null } ? block : PassDamage(step, block?.Block, before);
        if (!TrySettle(framed))
        {
            _progress = before;
            _status.Wait(LastRecordNotWhole);
            return false;
        }

        if (framed.Block is not null || framed.Contents.Count > 0)
        {
            batch.Add(framed);
        }

        AddRejects(batch, step, block?.Block, before);
        _messageShift += framed.Block?.InflatedBytes ?? 0;
        _place = step.End;
        _queue.Pass();
        return true;
    }

    private FramedBlock Begin(Block? block, ContentProgress before) =>
        new(_place with { Context = before.Context }, before.Overhang, block) { MessageShift = _messageShift };

    /// <summary>Frames the records of a block. If it turns out bad, what that did to the progress is void.</summary>
    private FramedBlock ReadBlock(BlockStep step)
    {
        if (_plan.UsesState)
        {
            return ReadBlockInTurn(step);
        }

        var block = _queue.ReadNext();
        var framed = Begin(block, _progress);
        foreach (var content in block.Contents)
        {
            FrameContent(content, framed);
        }

        return framed;
    }

    /// <summary>The reading ahead lacked the state, so all that is used of it is what it has inflated.</summary>
    private FramedBlock ReadBlockInTurn(BlockStep step)
    {
        if (_plan.IsProcessed)
        {
            _queue.ReadNext();
        }

        using var lease = _probes.Borrow();
        var reader = lease.Probe.Blocks;
        var framed = Begin(block: null, _progress);
        var block = reader.Read(step.Frame!, _progress.Context.State, FrameInTurn);
        _progress = _progress with { Context = new ReadContext(reader.State) };
        return framed with { Block = block };

        StateSnapshot? FrameInTurn(BlockContent content, StateSnapshot? state)
        {
            _progress = _progress with { Context = new ReadContext(state) };
            FrameContent(content, framed);
            return _progress.Context.State;
        }
    }

    private void FrameContent(BlockContent content, FramedBlock block)
    {
        if (_messageShift > 0)
        {
            content = content with
            {
                Key = content.Key with { MessageShift = content.Key.MessageShift + _messageShift },
            };
        }

        if (_plan.AreOneStream)
        {
            _progress = _spanning.Add(content, _progress, block.Contents);
            return;
        }

        var context = _progress.Context;
        block.Contents.Add(_contents.FrameWhole(content, ref context));
        _progress = _progress with { Context = context };
    }

    /// <summary>Bytes that are only skipped held no block, so the records' stream goes on after them.</summary>
    private FramedBlock PassDamage(BlockStep step, Block? badBlock, ContentProgress before)
    {
        var cutOff = Begin(block: null, before);
        _progress = before;
        var isLoss = badBlock is not null || step.Rejects.Count > 0;
        if (_plan.AreOneStream && isLoss)
        {
            _progress = _spanning.Break(before, cutOff.Contents);
        }

        var isEndMark = !isLoss && !_probes.Plan.Options.SkipsJunk;
        if (!isEndMark && _probes.Plan.State is { } state)
        {
            _progress = _progress with { Context = state.AfterDamage(_progress.Context) };
        }

        return cutOff;
    }

    private void AddRejects(FramedBatch batch, BlockStep step, Block? block, ContentProgress before)
    {
        batch.SkippedBytes += step.SkippedBytes;
        if (block?.Failure is null && step.Rejects.Count == 0)
        {
            return;
        }

        var context = _format.OfRejectedBlock(before.Context, before.Overhang);
        var rejects = block?.Failure is { } failure
            ? [block.RejectFor(failure, _probes.Plan.Options.Limits)]
            : step.Rejects;
        foreach (var reject in rejects)
        {
            var place = new Checkpoint(reject.Key.Offset, step.Start.Index, context);
            batch.Add(reject with { Context = context }, place);
            context = _probes.Plan.State?.AfterDamage(context) ?? context;
        }
    }

    /// <summary>
    /// Records that wait in the overhang for what follows them are given to the last block. False if there are some
    /// and the input may grow, so that the block has to wait with them.
    /// </summary>
    private bool TrySettle(FramedBlock block)
    {
        if (_progress.Overhang.Length == 0 || !_queue.IsNextTheLast())
        {
            return true;
        }

        var found = new List<FramedContent>();
        var settled = _spanning.Settle(_progress, found);
        if (!found.Exists(content => content.Stretches.Count > 0))
        {
            return true;
        }

        block.Contents.AddRange(found);
        _progress = settled;
        return _input.IsComplete;
    }

    private void AddEnd(FramedBatch batch, BlockStep? tail)
    {
        var reachesEnd =
            tail is not null
            || (_queue.Status.State == ReaderState.Finished && _place.Offset < (_until ?? long.MaxValue));
        var isUnfinished = reachesEnd && _progress.Overhang.Length > 0;
        if (isUnfinished && !_input.IsComplete)
        {
            _status.Wait(LastRecordNotWhole);
            return;
        }

        if (tail is null && !isUnfinished)
        {
            _status.CopyFrom(_queue.Status);
            return;
        }

        var before = _progress;
        if (isUnfinished)
        {
            var cutOff = Begin(block: null, before);
            _spanning.RejectAtEnd(before, _place.Offset, _messageShift, cutOff.Contents);
            batch.Add(cutOff);
        }

        batch.IsDamagedTail = true;
        _progress = before with { Overhang = Overhang.None };
        _place = tail?.End ?? _place with { Index = Checkpoint.AfterDamagedTail };
        if (tail is not null)
        {
            AddRejects(batch, tail, block: null, before);
            _queue.Pass();
        }
    }
}

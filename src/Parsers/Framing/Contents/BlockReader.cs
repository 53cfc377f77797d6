using Ingest.Parsers.Buffers;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;
using Ingest.Parsers.State;

namespace Ingest.Parsers.Framing.Contents;

/// <summary>
/// Reads a framed block with the interpreter, which inflates it, and finds where its records lie. Each thread needs its
/// own.
/// </summary>
internal sealed class BlockReader
{
    private const int KeptScratchBytes = 1 << 20;

    /// <summary>What the objects around a block's tree take.</summary>
    private const int OverheadBytes = 600;

    private readonly ReadPlan _plan;
    private readonly BlockPlan _blocks;
    private readonly Interpreter _interpreter;
    private readonly ReadMode _mode;
    private readonly List<Field> _usedInstances;
    private readonly RecordCursor _measurer;
    private readonly ByteBuffer _scratch = new();

    private ContentNumbering _numbering = null!;
    private RecordArea _area = null!;
    private List<BlockContent> _contents = [];
    private StateStore? _state;
    private ContentHandler? _handler;

    public BlockReader(ReadPlan plan)
    {
        _plan = plan;
        _blocks = plan.Blocks!;
        _interpreter = new Interpreter(plan.Options.Limits);
        _usedInstances = [.. _blocks.UsedFields.Where(field => field.IsInstance)];
        _measurer = _blocks.Content.CreateCursor();
        _mode = new ReadMode { InnerRecords = new(_blocks.Ways.Records, PassOver), KeepsAllItems = true };
    }

    /// <summary>Frames some content, and returns the state that its records leave.</summary>
    public delegate StateSnapshot? ContentHandler(BlockContent content, StateSnapshot? state);

    /// <summary>The state after the block that was last read, if it uses any.</summary>
    public StateSnapshot? State => _state?.Peek();

    /// <summary>Reads a block. A bad one comes back with its failure.</summary>
    /// <param name="state">The state before it, if it uses any.</param>
    /// <param name="handler">Given each content in its turn, so that later fields see the state it leaves.</param>
    public Block Read(BlockFrame frame, StateSnapshot? state = null, ContentHandler? handler = null)
    {
        var block = new Block(frame.Area.PlaceOf(frame.Index), frame.Bytes);
        var stream = frame.Area.Stream.Fork(frame.Bytes.Start, frame.Bytes.Source);
        _area = frame.Area;
        _handler = handler;
        _contents = [];
        _numbering = new ContentNumbering(frame.Bytes);
        using var inMode = _interpreter.Use(frame.Outputs is null ? _mode : _mode with { Outputs = frame.Outputs });
        _interpreter.StartRecord(stream);
        UseState(state);
        try
        {
            var value = _interpreter.ReadRecord(block.Place, stream, out _);
            ReadInstancesForRecords();
            return block with
            {
                Value = value,
                Contents = _contents,
                InflatedBytes = _numbering.InflatedBytes,
                HeldBytes = OverheadBytes + _interpreter.HeldBytes,
            };
        }
        catch (DataException failure)
        {
            return block with { Failure = failure, HeldBytes = _interpreter.HeldBytes };
        }
        catch (BufferLimitException tooLarge)
        {
            return block with { Failure = new(RejectKind.Limit, tooLarge.Message, null, frame.Bytes.Start, 0) };
        }
    }

    /// <summary>Lets go of the last block, and of the memory that a rare large one took.</summary>
    public void Release()
    {
        _interpreter.Release();
        _measurer.Release();
        _scratch.Reset(KeptScratchBytes);
        _numbering = null!;
        _area = null!;
        _contents = [];
        _handler = null;
    }

    /// <summary>Whether the block reads on in the stream of its records, or sums it up to where they end.</summary>
    private static bool IsFollowed(Place records, Field blocks)
    {
        for (var place = records; place.Field != blocks; place = place.Node.Holder!.Value)
        {
            var fields = place.Node.Type.Fields;
            var isLast = fields.ElementAtOrDefault(place.Field.Slot + 1)?.Kind != FieldKind.Sequence;
            var endsSum = place.Field.AwaitingChecksums.Count > 0;
            if (!isLast || place.Index >= 0 || endsSum)
            {
                return true;
            }

            if (place.Node.Stream != place.Node.Holder!.Value.Node.Stream)
            {
                return false;
            }
        }

        return false;
    }

    /// <summary>A block's instances look into their store at any later time, so no store is used twice.</summary>
    private void UseState(StateSnapshot? state)
    {
        _state = _blocks.UsesState ? _plan.State!.CreateStore() : null;
        _state?.Load(state);
        _interpreter.UseState(_state);
    }

    private void PassOver(Node holder, ByteStream stream)
    {
        var field = _blocks.Ways.Records;
        var count = field.Repeat == Repeat.Count ? _interpreter.CountOf(holder, field) : long.MaxValue;
        var area = _area.OfContent(holder, field, stream.Fork(stream.Offset), long.CreateSaturating(count));

        // A stream with no end of its own is the input's.
        var isInInput = stream.Source == _numbering.Block.Source;
        var end = Math.Min(stream.End ?? long.MaxValue, isInInput ? _numbering.Block.End : long.MaxValue);
        var bytes = stream.Source.Read(area.Start, (int)(end - area.Start));
        var content = new BlockContent(_numbering.KeyOf(stream.Source), area, area.Start, end, bytes);
        if (field.Repeat != Repeat.ToEnd && IsFollowed(new Place(holder, field), _area.Field))
        {
            content = content with { End = Measure(content) };
        }

        stream.Offset = content.End;
        stream.BitsLeft = 0;
        _contents.Add(content);
        if (_handler is not null)
        {
            UseState(_handler(content, State));
        }
    }

    /// <summary>Where records end that only their own lengths tell from the fields after them.</summary>
    private long Measure(BlockContent content)
    {
        _scratch.Clear();
        _scratch.Write(content.Bytes.Span);
        _measurer.Area = content.Area;
        _measurer.Show(_scratch, content.Start, content.End, BytesAfter.None);
        var measure = _blocks.Content.Measure;
        if (TryMeasure(measure.Fastest) || TryMeasure(measure.Interpreted))
        {
            return _measurer.Offset;
        }

        var place = content.Area.PlaceOf(_measurer.Index);
        throw _measurer.Failure ?? Interpreter.FailAt(place, RejectKind.Limit, "the record is too large");

        bool TryMeasure(RecordLoop loop)
        {
            _measurer.Aim(new Checkpoint(content.Start, Index: 0, new ReadContext(State)));
            _measurer.StopIndex = content.Area.Count;
            return loop(_measurer).IsGood();
        }
    }

    /// <summary>They are read now, so that they are there when the block's fields are saved with a record.</summary>
    private void ReadInstancesForRecords()
    {
        if (_usedInstances.Count == 0)
        {
            return;
        }

        var nodes = _contents.SelectMany(content => BlockFields.NodesDownTo(content.Area.Holder, _area.Field));
        foreach (var node in nodes)
        {
            foreach (var instance in _usedInstances.Where(instance => instance.Owner == node.Type))
            {
                _interpreter.GetOrNull(node, instance, isLenient: true);
            }
        }
    }
}

using Ingest.Parsers.Framing.Probing;
using Ingest.Parsers.Inputs;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Inspecting;

/// <summary>
/// Reads frames into trees. They are read from the input and not from the reader's batch, so they can be kept.
/// </summary>
internal sealed class RecordTrees(Interpreter interpreter, RecordArea area, IMessageBounds? messages, StatePlan? state)
{
    /// <summary>Reads a frame that has passed the framer's checks.</summary>
    /// <exception cref="DataException">A part that the framer did not look into is bad.</exception>
    public TreeEntry Read(Checkpoint start)
    {
        var place = area.PlaceOf(start.Index);
        if (area.Kept is { } kept)
        {
            var index = (int)start.Index;
            interpreter.StartRecord();
            return new TreeEntry(place, kept.Items[index], kept.Ranges[index]) { IsRecord = true };
        }

        var stream = StartRecord(start);
        var record = interpreter.ReadRecord(place, stream, out _);
        return new TreeEntry(place, record, stream.RangeFrom(start.Offset)) { IsRecord = true };
    }

    /// <summary>Shows the fields of a damaged record, as far as they can be read.</summary>
    public void ShowRemains(Checkpoint start, Reject reject, ITreeView view)
    {
        var holdsRecord = reject.Kind != RejectKind.Junk && reject.ByteCount > 0;
        if (holdsRecord && ReadRemains(start) is { } node)
        {
            var range = new ByteRange(area.Stream.Source, start.Offset, start.Offset + reject.ByteCount);
            var walker = new TreeWalker(interpreter, view, area.Field) { IsSalvaging = true };
            walker.Show(new TreeEntry(node.Holder, node, range) { IsRecord = true, IsDamaged = true });
        }
    }

    private Node? ReadRemains(Checkpoint start)
    {
        Node? record = null;
        var stream = StartRecord(start);
        try
        {
            interpreter.ReadItem(area.PlaceOf(start.Index), stream, begun => record = begun);
        }
        catch (DataException)
        {
            // The reject has the reason already.
        }

        return record;
    }

    /// <summary>Each tree has a store of its own, which its instances may look into at any later time.</summary>
    private ByteStream StartRecord(Checkpoint start)
    {
        var stream = StreamAt(start.Offset);
        var store = state?.CreateStore();
        store?.Load(start.Context.State);
        interpreter.StartRecord(stream);
        interpreter.UseState(store);
        return stream;
    }

    private ByteStream StreamAt(long offset)
    {
        if (messages?.MessageAt(offset) is not { } message)
        {
            return area.Stream.Fork(offset);
        }

        var end = Math.Min(message.End, area.Stream.End ?? long.MaxValue);
        return area.Within(new MessageSource(area.Stream.Source, end), message.Start).Stream.Fork(offset);
    }
}

using Ingest.Parsers.Analysis;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Interpreting;

/// <summary>Reads repeated fields. The later items of a long one become <see cref="DroppedItems"/>.</summary>
internal sealed class RepeatReader(InterpreterState state, FieldReader fields, Evaluator expressions)
{
    /// <summary>A repeat with less than one such part of the kept tree is not worth dropping.</summary>
    private const int SmallRepeatShare = 1024;

    /// <summary>All the records of an input may keep this many times the tree of one.</summary>
    private const int KeptRecordsFactor = 16;

    private const string TakesNoBytes = "takes no bytes, so the repeat would never end";

    private readonly Limits _limits = state.Limits;
    private readonly RecordBudget _budget = state.Budget;

    /// <summary>The depth of the deepest node whose items are being dropped; negative if there is none.</summary>
    private int _droppingDepth = -1;

    /// <summary>The number of items of a counted repeat. A negative count means none.</summary>
    public Int128 CountOf(Node node, Field field) =>
        Int128.Max(0, expressions.Integer(field.RepeatExpr!, new NameScope(node)));

    /// <summary>Whether an item just read satisfies its field's <c>repeat-until</c>, if there is one.</summary>
    public bool IsLastItem(Place place, Value? item) =>
        place.Field.Repeat == Repeat.Until
        && expressions.Test(place.Field.RepeatExpr!, new NameScope(place.Node, item, place.Index));

    public void ReadItems(Node node, Field field, ByteStream stream, ArrayValue array)
    {
        state.Here.MoveTo(new Place(node, field), stream);
        if (state.Mode.InnerRecords is { } inner && inner.Field == field)
        {
            inner.PassOver(node, stream);
            array.IsWhole = true;
            return;
        }

        var count = Int128.MaxValue;
        if (field.Repeat == Repeat.Count)
        {
            count = CountOf(node, field);
            _budget.RequireElements(count);
        }

        var repeat = new Repetition(new Place(node, field, Index: 0), count, stream, field.MustAdvance());
        var smallRepeatBytes = _limits.KeptTreeBytes / SmallRepeatShare;
        ReadAll(repeat, array, Math.Max(_limits.KeptTreeBytes, _budget.TreeBytes + smallRepeatBytes));
    }

    /// <summary>Reads the records of a stream into an array. After an error it has those that came before.</summary>
    /// <param name="check">Called after each record.</param>
    public void ReadRecords(Place first, long count, ByteStream stream, ArrayValue array, Action<Place> check)
    {
        // Several decoders go through these at once, so they are kept for as long as there is room.
        var repeat = new Repetition(first, count, stream, MustAdvance: true, check);
        ReadAll(repeat, array, Math.Min(_limits.MaxTreeBytes / 4, KeptRecordsFactor * _limits.KeptTreeBytes));
    }

    /// <summary>Reads one item of the record stream, which must take whole bytes, as its offset is its key.</summary>
    /// <param name="isLast">Whether it satisfies <c>repeat-until</c>.</param>
    public Value? ReadRecord(Place place, ByteStream stream, out bool isLast)
    {
        var start = stream.Offset;
        var item = fields.ReadItem(place, stream);
        state.Here.MoveTo(place, stream, start);
        if (stream.Offset == start)
        {
            throw NoRecord(TakesNoBytes);
        }

        if (stream.BitsLeft > 0 && StaticSizes.MayStartWithBits(place.Field.Reading!))
        {
            throw NoRecord("ends in the middle of a byte");
        }

        stream.BitsLeft = 0;
        isLast = IsLastItem(place, item);
        return item;
    }

    /// <summary>An item that uses an array around it which is still growing would not read the same again.</summary>
    public void RequireSettled(Node node, Field field, Value? value)
    {
        if (node.Depth <= _droppingDepth && field.Repeat != Repeat.None && value is ArrayValue { IsWhole: false })
        {
            throw new GrowingArrayException();
        }
    }

    private DataException NoRecord(string cause) =>
        state.Here.Invalid($"the record {cause}; if that is meant, mark the field with '-records: false'");

    private void ReadAll(Repetition repeat, ArrayValue array, long dropFromBytes)
    {
        // An item that uses state would not read the same again.
        var mayDrop = !state.Mode.KeepsAllItems && !repeat.Next.Field.UsesState;
        while (HasNext(repeat))
        {
            if (mayDrop && _budget.TreeBytes >= dropFromBytes)
            {
                mayDrop = false;
                if (TryDropRest(repeat, array))
                {
                    break;
                }
            }

            ReadNext(ref repeat, array);
        }

        array.IsWhole = true;
    }

    private bool HasNext(in Repetition repeat)
    {
        if (repeat.Next.Index >= repeat.Count)
        {
            return false;
        }

        return repeat.Next.Field.Repeat != Repeat.ToEnd || !state.Bytes.IsAtEnd(repeat.Stream);
    }

    /// <param name="array">Null if the item is dropped.</param>
    private void ReadNext(ref Repetition repeat, ArrayValue? array)
    {
        _budget.GrowTree(RecordBudget.ValueBytes);
        var isLast = repeat.AreRecords ? ReadNextRecord(repeat, array) : ReadNextItem(repeat, array);
        repeat.Next = repeat.Next with { Index = repeat.Next.Index + 1 };
        if (isLast)
        {
            repeat.Count = repeat.Next.Index;
        }
    }

    /// <returns>Whether it is the last.</returns>
    private bool ReadNextItem(in Repetition repeat, ArrayValue? array)
    {
        _budget.CountElement();
        var stream = repeat.Stream;
        var before = stream.Mark;
        var item = array is null ? fields.ReadItem(repeat.Next, stream) : ReadAndKeep(repeat.Next, stream, array);
        if (IsLastItem(repeat.Next, item))
        {
            return true;
        }

        var isEmpty = stream.Offset == before.Offset && stream.BitsLeft == before.BitsLeft;
        if (isEmpty && repeat.MustAdvance)
        {
            throw state.Here.Invalid($"an item {TakesNoBytes}");
        }

        return false;
    }

    /// <returns>Whether it is the last.</returns>
    private bool ReadNextRecord(in Repetition repeat, ArrayValue? array)
    {
        var start = repeat.Stream.Offset;
        var record = ReadRecord(repeat.Next, repeat.Stream, out var isLast);
        array?.Add(record, repeat.Stream.RangeFrom(start));
        repeat.CheckRecord!(repeat.Next);
        return isLast;
    }

    /// <summary>Adds an item to the array; if reading fails, what there is of it.</summary>
    private Value? ReadAndKeep(Place place, ByteStream stream, ArrayValue array)
    {
        var start = FieldReader.StartOf(place.Field, stream);
        Value? item = null;
        var isRead = false;
        try
        {
            item = fields.ReadItem(place, stream, begun => item = begun);
            isRead = true;
            return item;
        }
        finally
        {
            if (isRead || item is not null)
            {
                array.Add(item, stream.RangeFrom(start));
            }
        }
    }

    /// <summary>Reads the rest of a repeat, keeping only its places. False, with nothing read, if it cannot.</summary>
    private bool TryDropRest(Repetition repeat, ArrayValue array)
    {
        var stream = repeat.Stream;
        var start = stream.Mark;
        var spent = _budget.Save();
        var outerDepth = _droppingDepth;
        var dropped = new DroppedItems(state, repeat.Next, stream) { AreRecords = repeat.AreRecords };
        _droppingDepth = Math.Max(outerDepth, repeat.Next.Node.Depth);
        try
        {
            DropAll(repeat, dropped);
        }
        catch (GrowingArrayException)
        {
            stream.Mark = start;
            _budget.Restore(spent);
            return false;
        }
        catch (DataException failure) when (failure.Kind != RejectKind.Limit)
        {
            // The items before the bad one can still be shown, or loaded if they are records.
            array.Dropped = dropped;
            throw;
        }
        finally
        {
            _droppingDepth = outerDepth;
            _budget.TreeBytes = spent.TreeBytes;
        }

        // Decoders look into a header after its file is closed. Kept records keep it open instead.
        if (stream.Source is PagedSource && !state.Mode.SkipsChecks && !repeat.AreRecords)
        {
            dropped.Source = CopiedSource.Of(state.Bytes.RangeLookedAt(stream, start.Offset));
        }

        array.Dropped = dropped;
        return true;
    }

    private void DropAll(Repetition repeat, DroppedItems dropped)
    {
        while (HasNext(repeat))
        {
            var start = repeat.Stream.Mark;
            _budget.TreeBytes = 0;
            ReadNext(ref repeat, array: null);
            dropped.Add(start, _budget.TreeBytes);
        }
    }

    /// <summary>How far a repeat has come. Its count is the largest number until it is known.</summary>
    private record struct Repetition(
        Place Next,
        Int128 Count,
        ByteStream Stream,
        bool MustAdvance,
        Action<Place>? CheckRecord = null
    )
    {
        public readonly bool AreRecords => CheckRecord is not null;
    }

    private sealed class GrowingArrayException : Exception;
}

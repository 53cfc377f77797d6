using Ingest.Parsers.Analysis;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Interpreting;

// Repeated fields, the limit on their items, and dropping the items of a long one.
internal sealed partial class Interpreter
{
    /// <summary>No more items than this are kept before the rest of their repeat is seen to hold.</summary>
    public const int UncountedElements = 100_000;

    /// <summary>About what a value takes in the tree, with its range.</summary>
    public const int ValueBytes = 100;

    /// <summary>A repeat with less than one such part of the kept tree is not worth dropping.</summary>
    private const int SmallRepeatShare = 1024;

    /// <summary>All the records of an input may keep this many times the tree of one.</summary>
    private const int KeptRecordsFactor = 16;

    /// <summary>The depth of the deepest node whose items are being dropped; negative if there is none.</summary>
    private int _droppingDepth = -1;
    private bool _isReadingAgain;

    /// <summary>Reads items that were dropped as they were read first. Returns the size of their tree.</summary>
    /// <param name="cursors">Where the streams around them stood.</param>
    public long ReadAgain(Place first, bool areRecords, ByteStream[] cursors, ByteStream stream, ItemAndRange[] items)
    {
        _isReadingAgain = true;
        _cursors.AddRange(cursors.Select(cursor => cursor.Fork(cursor.Mark)));
        _cursors.Add(stream);
        var treeBytes = 0L;
        for (var index = 0; index < items.Length; index++)
        {
            var place = first with { Index = first.Index + index };
            var start = RangeStart(place.Field, stream);
            _treeBytes = ValueBytes;
            var item = ReadItem(place, stream);
            items[index] = new ItemAndRange(item, new ByteRange(stream.Source, start, stream.Offset));

            // The test may fix the value of an instance.
            _ = place.Field.Repeat == Repeat.Until && IsLastItem(place, item);
            stream.BitsLeft = areRecords ? 0 : stream.BitsLeft;
            treeBytes += _treeBytes;
        }

        return treeBytes;
    }

    /// <summary>Reads the records of a stream into an array. After an error it has those that came before.</summary>
    /// <param name="check">Called after each record.</param>
    public void ReadRecords(Place first, long count, ByteStream stream, ArrayValue array, Action<Place> check)
    {
        // Several decoders go through these at once, so they are kept for as long as there is room.
        var repeat = new Repetition(first, count, stream, MustAdvance: true, check);
        ReadAll(repeat, array, Math.Min(Limits.MaxTreeBytes / 4, KeptRecordsFactor * Limits.KeptTreeBytes));
    }

    private void ReadItems(Node node, Field field, ByteStream stream, ArrayValue array)
    {
        MoveTo(new Place(node, field), stream);
        var count = field.Repeat == Repeat.Count ? CountOf(node, field) : Int128.MaxValue;
        if (field.Repeat == Repeat.Count && count > Limits.MaxElements - _elements)
        {
            var cause =
                $"its count is {count}, and a record may have {Limits.MaxElements} repeated items; "
                + $"raise {Limits.Names.MaxElements} if that is expected";
            throw Fail(RejectKind.Limit, cause);
        }

        var repeat = new Repetition(new Place(node, field, 0), count, stream, field.MustAdvance());
        ReadAll(repeat, array, Math.Max(Limits.KeptTreeBytes, _treeBytes + (Limits.KeptTreeBytes / SmallRepeatShare)));
    }

    private void ReadAll(Repetition repeat, ArrayValue array, long dropFromBytes)
    {
        var mayDrop = !KeepsAllItems;
        while (HasNext(repeat))
        {
            if (mayDrop && _treeBytes >= dropFromBytes)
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

    private bool HasNext(in Repetition repeat) =>
        repeat.Next.Index < repeat.Count && !(repeat.Next.Field.Repeat == Repeat.ToEnd && IsAtEnd(repeat.Stream));

    private void ReadNext(ref Repetition repeat, ArrayValue? array)
    {
        GrowTree(ValueBytes);
        if (repeat.AreRecords)
        {
            ReadNextRecord(ref repeat, array);
            return;
        }

        if (++_elements > Limits.MaxElements)
        {
            throw TooManyElements();
        }

        var (place, stream) = (repeat.Next, repeat.Stream);
        var before = (stream.Offset, stream.BitsLeft);
        var item = array is null ? ReadItem(place, stream) : ReadAndKeep(place, stream, array);
        repeat.Next = place with { Index = place.Index + 1 };
        if (place.Field.Repeat == Repeat.Until && IsLastItem(place, item))
        {
            repeat.Count = repeat.Next.Index;
        }
        else if (repeat.MustAdvance && before == (stream.Offset, stream.BitsLeft))
        {
            throw Fail(RejectKind.Invalid, "an item takes no bytes, so the repeat would never end");
        }
    }

    private void ReadNextRecord(ref Repetition repeat, ArrayValue? array)
    {
        var (place, stream) = (repeat.Next, repeat.Stream);
        var start = stream.Offset;
        var record = ReadRecord(place, stream, out var isLast);
        array?.Items.Add(record);
        array?.Ranges.Add(new ByteRange(stream.Source, start, stream.Offset));
        repeat.CheckRecord!(place);
        repeat.Next = place with { Index = place.Index + 1 };
        if (isLast)
        {
            repeat.Count = repeat.Next.Index;
        }
    }

    /// <summary>Reads the rest of a repeat, keeping only its places. False, with nothing read, if it cannot.</summary>
    private bool TryDropRest(Repetition repeat, ArrayValue array)
    {
        var stream = repeat.Stream;
        var start = stream.Mark;
        var allowances = (_elements, _inflatedBytes, _instanceReads);
        var treeBytes = _treeBytes;
        var outerDepth = _droppingDepth;
        var dropped = new DroppedItems(this, repeat.Next, stream, CursorsAround(repeat.Next.Node))
        {
            AreRecords = repeat.AreRecords,
        };
        _droppingDepth = Math.Max(outerDepth, repeat.Next.Node.Depth);
        try
        {
            while (HasNext(repeat))
            {
                var itemStart = stream.Mark;
                _treeBytes = 0;
                ReadNext(ref repeat, array: null);
                dropped.Add(itemStart, _treeBytes);
            }
        }
        catch (GrowingArrayException)
        {
            stream.Mark = start;
            (_elements, _inflatedBytes, _instanceReads) = allowances;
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
            _treeBytes = treeBytes;
        }

        // Decoders look into a header after its file is closed. Kept records keep it open instead.
        if (stream.Source is PagedSource && !SkipsChecks && !repeat.AreRecords)
        {
            dropped.Source = CopiedSource.Of(RangeLookedAt(stream, start.Offset));
        }

        array.Dropped = dropped;
        return true;
    }

    /// <summary>What has been read since an offset, with the bytes around it that were only looked at.</summary>
    private ByteRange RangeLookedAt(ByteStream stream, long start)
    {
        // A search that went further than this was an instance's, somewhere else in the input.
        var furthest = stream.Offset + FirstSearchBytes + (SearchGrowth * (stream.Offset - start));
        var end = Math.Clamp(_searchedEnd, stream.Offset + VarInt.MaxBytes, furthest);
        return new ByteRange(stream.Source, Math.Max(0, start - 1), end);
    }

    private ByteStream[] CursorsAround(Node node)
    {
        List<ByteStream> streams = [];
        for (var outer = node; outer is not null; outer = outer.Holder?.Node)
        {
            streams.Add(outer.Stream);
        }

        return [.. streams.Concat(_cursors).Select(CursorOf).Distinct().Select(cursor => cursor.Fork(cursor.Mark))];
    }

    /// <summary>An item that uses an array around it which is still growing would not read the same again.</summary>
    private void RequireSettled(Node node, Field field, Value? value)
    {
        if (node.Depth <= _droppingDepth && field.Repeat != Repeat.None && value is ArrayValue { IsWhole: false })
        {
            throw new GrowingArrayException();
        }
    }

    /// <summary>Adds an item to the array; if reading fails, what there is of it.</summary>
    private Value? ReadAndKeep(Place place, ByteStream stream, ArrayValue array)
    {
        var start = RangeStart(place.Field, stream);
        var (item, isKept) = (default(Value), false);
        try
        {
            item = ReadItem(place, stream, node => (item, isKept) = (node, true));
            isKept = true;
            return item;
        }
        finally
        {
            if (isKept)
            {
                array.Items.Add(item);
                array.Ranges.Add(new ByteRange(stream.Source, start, stream.Offset));
            }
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

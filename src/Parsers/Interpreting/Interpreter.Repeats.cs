using Ingest.Parsers.Analysis;
using Ingest.Parsers.Model;
using Ingest.Parsers.Rows;

namespace Ingest.Parsers.Interpreting;

// Repeated fields, and the limit on their items.
internal sealed partial class Interpreter
{
    /// <summary>An item takes some 400 bytes in the tree, so a record is not let grow to the limit before that is seen to hold.</summary>
    public const int UncountedElements = 100_000;

    /// <summary>Set inside a repeat whose remaining items are being counted, or have been.</summary>
    private bool _isCounted;

    private void ReadItems(Node node, Field field, ByteStream stream, ArrayValue array)
    {
        MoveTo(new Place(node, field), stream);
        var count = field.Repeat == Repeat.Count ? CountOf(node, field) : Int128.MaxValue;
        if (field.Repeat == Repeat.Count && count > Limits.MaxElements - _elements)
        {
            throw Fail(RejectKind.Limit, $"its count is {count}, and a record may have {Limits.MaxElements} repeated items; raise --max-elements if that is expected");
        }

        var wasCounted = _isCounted;
        try
        {
            ReadItems(new Place(node, field, 0), count, stream, array);
        }
        finally
        {
            _isCounted = wasCounted;
        }
    }

    private void ReadItems(Place first, Int128 count, ByteStream stream, ArrayValue? array)
    {
        var field = first.Field;
        var mustAdvance = field.MustAdvance();
        for (var place = first; place.Index < count && !(field.Repeat == Repeat.ToEnd && IsAtEnd(stream)); place = place with { Index = place.Index + 1 })
        {
            if (_elements >= UncountedElements && !_isCounted)
            {
                _isCounted = true;
                CountAhead(place, count, stream);
            }

            if (++_elements > Limits.MaxElements)
            {
                throw TooManyElements();
            }

            var before = (stream.Offset, stream.BitsLeft);
            var item = array is null ? ReadItem(place, stream) : ReadAndKeep(place, stream, array);
            if (field.Repeat == Repeat.Until && IsLastItem(place, item))
            {
                return;
            }

            if (mustAdvance && before == (stream.Offset, stream.BitsLeft))
            {
                throw Fail(RejectKind.Invalid, "an item takes no bytes, so the repeat would never end");
            }
        }
    }

    /// <summary>Reads the rest of a repeat without keeping it, and goes back. It throws if that passes a limit or the input's end.</summary>
    private void CountAhead(Place next, Int128 count, ByteStream stream)
    {
        var (slots, slot) = (next.Node.Slots, next.Field.Slot);
        var saved = (stream.Offset, stream.BitsLeft, stream.BitOrder, _elements, _inflatedBytes, _instanceReads);

        // Items that use earlier ones must not see an array that stands still. They fail here, and are read uncounted.
        var shown = next.Field.IsInstance ? null : Interlocked.Exchange(ref slots[slot], null);
        try
        {
            ReadItems(next, count, stream, array: null);
        }
        catch (DataException failure) when (failure.Kind is not (RejectKind.Limit or RejectKind.Truncated))
        {
        }
        finally
        {
            slots[slot] ??= shown;
        }

        (stream.Offset, stream.BitsLeft, stream.BitOrder, _elements, _inflatedBytes, _instanceReads) = saved;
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
}

using Ingest.Parsers.Analysis;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Inspecting;

/// <summary>Takes a view through values that have been read, and reads their instances on the way.</summary>
/// <param name="view">Null to show nothing, and to leave instances unread.</param>
internal sealed class TreeWalker(
    Interpreter interpreter,
    ITreeView? view,
    Field recordField,
    long maxRecords = long.MaxValue
)
{
    private readonly HashSet<Value> _open = [];
    private long _repeatedNodes;
    private bool _isInRecord;

    /// <summary>The walk is inside a field that the layout leaves out of the tables.</summary>
    private bool _isInOmitted;

    /// <summary>If set, a value that fails is shown as absent and noted here, unless a load stores it.</summary>
    public UnshownValues? Unshown { get; init; }

    /// <summary>The field of the records inside blocks, whose array in a block's tree is empty.</summary>
    public Field? InnerRecords { get; init; }

    /// <summary>Shows the items of that field, given the node that has it.</summary>
    public Action<Node>? ShowInnerRecords { get; set; }

    /// <summary>Set after an error: what was read is shown, and nothing more is read.</summary>
    public bool IsSalvaging { get; set; }

    /// <summary>Whether the walk stopped at the limit, with records left.</summary>
    public bool IsCutShort { get; private set; }

    /// <summary>Ends the walk if this many records are as many as it may show. Call it when another follows.</summary>
    public bool StopsAfter(long recordCount)
    {
        IsCutShort = recordCount >= maxRecords;
        return IsCutShort;
    }

    /// <summary>Shows one field of a node. An instance is read first.</summary>
    public void ShowField(Node node, Field field)
    {
        if (IsCutShort || IsHidden(field))
        {
            return;
        }

        if (field.IsInstance && !IsSalvaging)
        {
            ReadInstance(node, field);
        }

        var slot = node.Slots[field.Slot];
        if (field == InnerRecords && !_isInRecord && slot?.Value is not null && ShowInnerRecords is { } showRecords)
        {
            Within(new TreeEntry(new Place(node, field), new ArrayValue(), slot.Range), () => showRecords(node));
        }
        else if (slot is not null || !IsSalvaging)
        {
            Show(new TreeEntry(new Place(node, field), slot?.Value, slot?.Range));
        }
    }

    /// <summary>Shows a node or an array whose parts the caller brings.</summary>
    public void Within(TreeEntry entry, Action showParts)
    {
        var isWhole = false;
        var wasInOmitted = _isInOmitted;
        view?.Open(entry);
        _isInRecord |= entry.IsRecord;
        _isInOmitted |= entry.Place?.Field is { Column.IsOmitted: true } or { Table.IsOmitted: true };
        _open.Add(entry.Value!);
        try
        {
            showParts();
            isWhole = !IsSalvaging;
        }
        finally
        {
            _open.Remove(entry.Value!);
            _isInRecord &= !entry.IsRecord;
            _isInOmitted = wasInOmitted;
            view?.Close(entry, isWhole);
        }
    }

    public void Show(TreeEntry entry)
    {
        if (view is null)
        {
            return;
        }

        switch (entry.Value)
        {
            case Node { Type.Intrinsic: not Intrinsic.None } number:
                if (number.Slots[number.Type.Find(VarInt.ValueField)!.Slot] is { } slot)
                {
                    view.Leaf(entry with { Value = slot.Value });
                }

                break;
            case Node node when !_open.Contains(node) && (node.Holder == entry.Place || view.RepeatsNodes):
                CountRepeat(entry, node);
                Within(entry, () => node.Type.Fields.ForEach(field => ShowField(node, field)));
                break;
            case ArrayValue array when entry.Place?.Field == recordField && recordField.IsInstance && !_isInRecord:
                // The records of an instance look the same whether they were framed or read at once.
                Within(new TreeEntry(entry.Place, new ArrayValue()), () => ShowItems(entry.Place, array));
                break;
            case ArrayValue array:
                Within(entry, () => ShowItems(entry.Place, array));
                break;
            case TextValue text when interpreter.TryUtf8(text) is null:
                ForgiveOrThrow(entry.Place, text);
                view.Leaf(entry with { Value = null });
                break;
            default:
                view.Leaf(entry);
                break;
        }
    }

    private void ReadInstance(Node node, Field field)
    {
        try
        {
            interpreter.GetOrNull(node, field, field.Conversion.IsLenient);
        }
        catch (DataException failure) when (IsForgiven(failure, field))
        {
            // What was read of it must not pass for its value when a stored instance asks for it.
            node.Slots[field.Slot] = null;
            Unshown!.Hold(failure, field);
        }
    }

    private void ForgiveOrThrow(Place? place, TextValue invalidText)
    {
        if (IsSalvaging || place?.Field.Conversion.IsLenient == true)
        {
            return;
        }

        var failure = TreeErrors.InvalidText(place, invalidText);
        if (place is not { } at || !MayStayUnshown(at.Field))
        {
            throw failure;
        }

        Unshown!.Hold(failure, at.Field);
    }

    /// <summary>A load keeps the record of a bad payload, whatever is wrong with that.</summary>
    private bool IsForgiven(DataException failure, Field field) =>
        field.ReadsPayload ? Unshown is not null : failure.Kind != RejectKind.Limit && MayStayUnshown(field);

    private bool MayStayUnshown(Field field) =>
        Unshown is not null && field != recordField && (_isInOmitted || !Unshown.IsStored(field));

    private bool IsHidden(Field field) =>
        view is null || field.Kind == FieldKind.Parameter || (field.IsInstance && IsPrivate(field));

    /// <summary>The instances that choose a payload's layout have no names.</summary>
    private static bool IsPrivate(Field instance) => instance.Id is null || instance.RevealsSecret();

    private void ShowItems(Place? place, ArrayValue array)
    {
        // Records that could not be read one by one, such as those inside a compressed field, are met here.
        var areRecords = place?.Field == recordField && !_isInRecord;
        for (var index = 0; index < array.Items.Count; index++)
        {
            if (areRecords && StopsAfter(index))
            {
                return;
            }

            Place? itemPlace = place is { } whole ? whole with { Index = index } : null;
            ByteRange? range = index < array.Ranges.Count ? array.Ranges[index] : null;
            Show(new TreeEntry(itemPlace, array.Items[index], range) { IsRecord = areRecords });
        }
    }

    private void CountRepeat(TreeEntry entry, Node node)
    {
        if (entry.IsRecord)
        {
            _repeatedNodes = 0;
        }
        else if (node.Holder != entry.Place)
        {
            _repeatedNodes++;
        }

        TreeErrors.RequireEnd(entry.Place, _repeatedNodes, interpreter.Limits);
    }
}

using System.Runtime.CompilerServices;
using Ingest.Parsers.Analysis;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Inspecting;

/// <summary>
/// Takes a view through values that have been read, and reads their instances on the way. A null view leaves instances
/// unread.
/// </summary>
internal sealed class TreeWalker(Interpreter interpreter, ITreeView? view, Field recordField, long maxRecords)
{
    private readonly HashSet<Value> _open = [];
    private long _repeatedNodes;
    private bool _isInRecord;

    /// <summary>Set after an error: what was read is shown, and nothing more is.</summary>
    public bool IsSalvaging { get; set; }

    /// <summary>Whether the walk stopped at the limit, with records left.</summary>
    public bool IsCutShort { get; private set; }

    public bool HasView => view is not null;

    public bool StopsBefore(long recordIndex) => IsCutShort = recordIndex >= maxRecords;

    /// <summary>Reads one field of a node if it is still unread, and shows it.</summary>
    public void ReadAndShow(Node node, Field field)
    {
        if (
            IsCutShort
            || field.Kind == FieldKind.Parameter
            || (field.IsInstance && (view is null || field.RevealsSecret()))
        )
        {
            return;
        }

        ReadThenShow(Read, Result);

        TreeEntry? Result()
        {
            var slot = node.Slots[field.Slot];
            return slot is null && IsSalvaging ? null : new TreeEntry(new Place(node, field), slot?.Value, slot?.Range);
        }

        void Read()
        {
            if (IsSalvaging || node.Slots[field.Slot] is not null)
            {
                return;
            }

            if (field.IsInstance)
            {
                interpreter.GetOrNull(node, field, field.Conversion.IsLenient);
            }
            else
            {
                interpreter.ReadField(node, field);
            }
        }
    }

    /// <summary>Shows what a step read, even if the step failed halfway.</summary>
    public void ReadThenShow(Action read, Func<TreeEntry?> result)
    {
        try
        {
            read();
        }
        catch (DataException)
        {
            IsSalvaging = true;
            Show(result());
            throw;
        }

        Show(result());
    }

    /// <summary>Shows a node or an array whose parts the caller brings.</summary>
    public void Within(TreeEntry entry, Action showParts)
    {
        var isWhole = false;
        view?.Open(entry);
        _isInRecord |= entry.IsRecord;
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
            view?.Close(entry, isWhole);
        }
    }

    public void Show(TreeEntry? shown)
    {
        if (view is null || shown is not { } entry)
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
                CheckLimits(entry, node);
                Within(entry, () => node.Type.Fields.ForEach(field => ReadAndShow(node, field)));
                break;
            case ArrayValue array:
                Within(entry, () => ShowItems(entry.Place, array));
                break;
            case TextValue text when interpreter.TryUtf8(text) is null:
                view.Leaf(
                    entry with
                    {
                        Value =
                            IsSalvaging || entry.Place?.Field.Conversion.IsLenient == true
                                ? null
                                : throw InvalidText(entry, text),
                    }
                );
                break;
            default:
                view.Leaf(entry);
                break;
        }
    }

    private static DataException InvalidText(TreeEntry entry, TextValue text) =>
        Fail(entry, RejectKind.Conversion, $"{Wording.Of(text)} is not valid {text.Encoding.Name}");

    private static DataException Fail(TreeEntry entry, RejectKind kind, string cause) =>
        entry.Place is { } place ? Interpreter.FailAt(place, kind, cause) : new DataException(kind, cause, null, 0, 0);

    private void ShowItems(Place? place, ArrayValue array)
    {
        // Records that could not be read one by one, such as those inside a compressed field, are met here.
        var areRecords = place?.Field == recordField && !_isInRecord;
        for (var index = 0; index < array.Items.Count && !(areRecords && StopsBefore(index)); index++)
        {
            ByteRange? range = index < array.Ranges.Count ? array.Ranges[index] : null;
            Show(
                new TreeEntry(
                    place is { } whole ? whole with { Index = index } : null,
                    array.Items[index],
                    range,
                    areRecords
                )
            );
        }
    }

    private void CheckLimits(TreeEntry entry, Node node)
    {
        _repeatedNodes = entry.IsRecord ? 0 : _repeatedNodes + (node.Holder == entry.Place ? 0 : 1);
        if (_repeatedNodes > interpreter.Limits.MaxElements || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            throw Fail(entry, RejectKind.Limit, "its instances refer to each other too many times to write out");
        }
    }
}

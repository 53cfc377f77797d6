using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.State;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Interpreting;

/// <summary>Reads the layout's state, and notes for each node what its instances are to see of it.</summary>
internal sealed class StateReader(InterpreterState state)
{
    /// <summary>Gives a new node a store, if it is the top of a file with state and is not itself the record.</summary>
    public void Begin(Node node)
    {
        var isRecord = node.Holder?.Field.IsStandIn == true && state.View is not null;
        if (node.Type.State is { } layout && node.Root == node && !isRecord)
        {
            var store = new StateStore(layout, state.Limits.MaxStateEntries);
            node.State = new NodeState { Own = new StateView(layout, store) };
        }
    }

    /// <summary>Null if the node's file has no state.</summary>
    public StateView? ViewFrom(Node node)
    {
        var layout = node.Type.TopLevel.State;
        return layout is not null && state.View?.Layout == layout ? state.View : node.Root?.State?.Own;
    }

    public void Note(Node node, int moment)
    {
        if (!node.Type.StateMoments.Contains(moment))
        {
            return;
        }

        // A top node's own store is not yet in view while it chooses its byte order.
        if ((node.State?.Own ?? ViewFrom(node)) is { Store: { } store } view)
        {
            node.State ??= new NodeState();
            node.State.Moments[moment] = view with { Time = Math.Min(view.Time, store.Now) };
        }
    }

    /// <summary>What an instance sees. All is unknown if the reading of its node failed before its moment.</summary>
    public static StateView ViewOf(Node node, Field instance) =>
        node.State?.Moments.GetValueOrDefault(instance.SeesStateAt) ?? new(node.Type.TopLevel.State!, Store: null);

    /// <summary>Null if it is unknown.</summary>
    public Value? Read(StateVariable variable, long key, Node node)
    {
        if (ViewFrom(node) is not { Store: { } store, Time: var time })
        {
            return null;
        }

        lock (store)
        {
            var cell = variable.IsMap ? store.FindEntry(variable.Slot, key, time) : store.Find(variable.Slot, time);
            return cell.IsKnown ? ToValue(cell.Value, variable) : null;
        }
    }

    private static Value ToValue(StateValue stored, StateVariable variable)
    {
        var number = variable.Parameter.Width.IsSigned ? stored.Word : (Int128)(ulong)stored.Word;
        return variable.ValueType.Kind switch
        {
            TypeKind.Integer => new IntegerValue(number),
            TypeKind.Enum => new EnumValue(variable.ValueType.Enum!, number),
            TypeKind.Boolean => BooleanValue.Of(number != 0),
            TypeKind.Float => new FloatValue(BitConverter.Int64BitsToDouble(stored.Word)),
            TypeKind.Text => new TextValue(stored.Bytes, TextEncoding.Utf8),
            _ => new BytesValue(stored.Bytes),
        };
    }
}

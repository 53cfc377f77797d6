using Ingest.Parsers.Model;
using Ingest.Parsers.State;

namespace Ingest.Parsers.Interpreting;

/// <summary>The state that expressions see: a store, at one time of the present record.</summary>
/// <param name="Store">Null where all is unknown.</param>
internal sealed record StateView(LayoutState Layout, StateStore? Store, long Time = StateStore.Latest);

/// <summary>What a node has to remember of state. Most have none of this.</summary>
internal sealed class NodeState
{
    /// <summary>For the top node of a file with state: the store that began with it.</summary>
    public StateView? Own { get; init; }

    /// <summary>What its instances see, by <see cref="StateMoment"/>.</summary>
    public Dictionary<int, StateView> Moments { get; } = [];
}

using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Records;
using Ingest.Parsers.State;

namespace Ingest.Parsers.Planning;

/// <summary>What readers need to know of a layout's state to pass it from one record to the next.</summary>
internal sealed class StatePlan(LayoutState layout, Limits limits)
{
    /// <summary>A context in which nothing is known, not even what survives damage.</summary>
    public ReadContext Unknown { get; } = new(new StateStore(layout, maxEntries: 0).Peek());

    public StateStore CreateStore() => new(layout, limits.MaxStateEntries);

    /// <summary>False if the context has no state, or that of a layout with other rules.</summary>
    public bool Fits(ReadContext context) =>
        context.State is { } state
        && state.RulesHash == layout.RulesHash
        && state.Variables.Length == layout.Variables.Count;

    /// <summary>The context after messages that cannot be read. The first values go with the first message.</summary>
    public ReadContext AfterLoss(ReadContext context) => context.IsEmpty ? Unknown : AfterDamage(context);

    /// <inheritdoc cref="StateSnapshot.AfterDamage"/>
    public ReadContext AfterDamage(ReadContext context) => context with { State = context.State?.AfterDamage(layout) };
}

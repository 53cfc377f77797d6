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

    /// <summary>The context once records may have been lost, which could have changed any of the state.</summary>
    public ReadContext AfterDamage(ReadContext context) => Keeping(context, each => each.SurvivesDamage);

    /// <summary>
    /// The context for a search after damage. Old sizes still show where records start, but a rule that holds them to
    /// an old value, such as a counter's, would pass none.
    /// </summary>
    public ReadContext ForSearch(ReadContext context) =>
        Keeping(context, each => each.SurvivesDamage || !each.IsChecked);

    private ReadContext Keeping(ReadContext context, Func<StateVariable, bool> isKept) =>
        context with
        {
            State = context.State?.Keeping(layout, isKept),
        };
}

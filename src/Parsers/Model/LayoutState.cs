using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Model;

/// <summary>What a layout file remembers from record to record: its top-level parameters with <c>-state</c>.</summary>
internal sealed class LayoutState
{
    /// <summary>By <see cref="StateVariable.Slot"/>.</summary>
    public List<StateVariable> Variables { get; } = [];

    /// <summary>Their expressions stand in the top type.</summary>
    public IReadOnlyList<StateUpdate> FirstValues { get; set; } = [];

    /// <summary>
    /// Those that come from the input. Where the top type is itself the record, each record gives these again, while
    /// the rest of the state goes on from the record before.
    /// </summary>
    public IReadOnlyList<StateUpdate> FirstValuesFromInput { get; set; } = [];

    /// <summary>Differs between layouts that would make other state of the same records.</summary>
    public uint RulesHash { get; set; }

    /// <summary>Those of some first values that are due before a field; all of them if there is no field.</summary>
    public static IReadOnlyList<StateUpdate> DueBefore(Field? field, IReadOnlyList<StateUpdate> firstValues) =>
        [.. firstValues.Where(update => field is null || update.Variable.StartsBefore == field)];

    public StateVariable? Find(string name) => Variables.Find(variable => variable.Name == name);
}

/// <param name="parameter">It is not among its owner's fields, as no node holds a value for it.</param>
internal sealed class StateVariable(Field parameter)
{
    public Field Parameter { get; } = parameter;

    public bool SurvivesDamage { get; set; }

    /// <summary>A <c>valid</c> or <c>-usual</c> rule uses it.</summary>
    public bool IsChecked { get; set; }

    /// <summary>It takes its first value just before this field is read.</summary>
    public Field? StartsBefore { get; set; }

    public string Name => Parameter.Name;

    public int Slot => Parameter.Slot;

    public bool IsMap => Parameter.Type.Kind == TypeKind.Array;

    /// <summary>Its type, or for a map that of an entry.</summary>
    public DataType ValueType => Parameter.Type.Item ?? Parameter.Type;
}

/// <summary>One entry of <c>-set</c>.</summary>
/// <param name="Key">Null sets a plain variable, or every key of a map.</param>
/// <param name="Value">Null for <c>unknown</c>.</param>
internal sealed record StateUpdate(StateVariable Variable, Expr? Key, Expr? Value)
{
    public IEnumerable<Expr> Expressions => new[] { Key, Value }.OfType<Expr>();
}

/// <summary>
/// Points in the reading of a type, at one of which each of its instances sees state. The point just before a field of
/// <c>seq</c> is that field's slot.
/// </summary>
internal static class StateMoment
{
    public const int Start = -1;
    public const int BeforeSet = int.MaxValue - 1;
    public const int AfterSet = int.MaxValue;
}

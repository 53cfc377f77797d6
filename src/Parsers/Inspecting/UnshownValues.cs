using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Inspecting;

/// <summary>Holds the failures of values that a load does not store, until their record proves to be good.</summary>
/// <param name="storedFields">Null if the layout has no tables. Then every field counts as stored.</param>
internal sealed class UnshownValues(IReadOnlySet<Field>? storedFields, IInspectionReport report)
{
    /// <summary>By message, as a record is walked twice, and several instances may fail for one cause.</summary>
    private readonly OrderedDictionary<string, Action> _held = [];

    public bool IsStored(Field field) => storedFields?.Contains(field) ?? true;

    public void Hold(DataException failure, Field field) =>
        _held.TryAdd(
            failure.Message,
            field.ReadsPayload ? () => report.AddBadPayload(failure) : () => report.AddUnshownValue(failure)
        );

    public void Drop() => _held.Clear();

    public void Report()
    {
        foreach (var tell in _held.Values)
        {
            tell();
        }

        _held.Clear();
    }
}

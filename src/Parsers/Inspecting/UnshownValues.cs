using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Inspecting;

/// <summary>Holds the failures of values that a load does not store, until their record proves to be good.</summary>
/// <param name="storedFields">Null if the layout has no tables. Then every field counts as stored.</param>
internal sealed class UnshownValues(IReadOnlySet<Field>? storedFields, IInspectionReport report)
{
    /// <summary>By message, as a record is walked twice, and several instances may fail for one cause.</summary>
    private readonly OrderedDictionary<string, DataException> _held = [];

    public bool IsStored(Field field) => storedFields?.Contains(field) ?? true;

    public void Hold(DataException failure) => _held.TryAdd(failure.Message, failure);

    public void Drop() => _held.Clear();

    public void Report()
    {
        foreach (var failure in _held.Values)
        {
            report.AddUnshownValue(failure);
        }

        _held.Clear();
    }
}

using Ingest.Parsers.Interpreting;

namespace Ingest.Parsers.Inspecting;

/// <summary>Is told what an inspection finds beside the values that it shows, in the order of the input.</summary>
internal interface IInspectionReport
{
    void AddDamage(FoundDamage damage);

    /// <summary>A value was shown as absent because it fails. That is no damage, as a load does not store it.</summary>
    void AddUnshownValue(DataException failure);

    /// <summary>A payload was shown as absent because it does not decode. A load keeps its record.</summary>
    void AddBadPayload(DataException failure);

    /// <summary>The first record that expressions find at another index than its own.</summary>
    void NoteRenumbering(string arrayName, long ownIndex, int newIndex);
}

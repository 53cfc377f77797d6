using Ingest.Parsers.Model;

namespace Ingest.Sinks.Mapping;

/// <summary>How a payload that lies in a row gives rows of one inner layout's tables.</summary>
/// <param name="Bytes">Leads from the row's subject to the payload.</param>
/// <param name="Indexes">
/// For each outer index column of the inner tables: which of this row's indexes it holds, or -1 for none.
/// </param>
/// <param name="Carried">For each carried column of the inner tables: its value, unless this row has none.</param>
internal sealed record PayloadShape(
    FieldPath Bytes,
    PayloadLink Link,
    LayoutTables Inner,
    IReadOnlyList<int> Indexes,
    IReadOnlyList<CarriedCell?> Carried
)
{
    /// <summary>Leads to the node that has the payload, and the instances that read it.</summary>
    public FieldPath Owner { get; } = Bytes with { Steps = [.. Bytes.Steps.SkipLast(1)] };
}

/// <summary>A cell of an outer row that inner rows repeat.</summary>
/// <param name="Depth">How many tables lie above that row's.</param>
internal sealed record CarriedCell(Cell Cell, int Depth);

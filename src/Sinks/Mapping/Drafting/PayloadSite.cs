namespace Ingest.Sinks.Mapping.Drafting;

/// <summary>A table whose rows hold a payload.</summary>
/// <param name="Bytes">Leads from a row's subject to the payload.</param>
/// <param name="Columns">The columns of its rows and of the rows above them, the nearest first.</param>
internal sealed record PayloadSite(FieldPath Bytes, TableSpot Spot, RowShape Row, IReadOnlyList<OuterColumn> Columns);

/// <summary>A column that a payload's rows may carry.</summary>
internal sealed record OuterColumn(Column Column, CarriedCell Value);

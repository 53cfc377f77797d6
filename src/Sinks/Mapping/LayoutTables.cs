using Ingest.Parsers.Analysis;
using Ingest.Parsers.Model;

namespace Ingest.Sinks.Mapping;

/// <summary>The tables of one layout's header and records.</summary>
internal sealed record LayoutTables(RecordStream Records, RowShape? Header, FieldPath? Switch, RowChoice Rows)
{
    /// <summary>The fields that lead from the layout's top to a record; none if the top is the one record.</summary>
    public IReadOnlyList<Field> Steps { get; } = StepsTo(Records);

    public static IReadOnlyList<Field> StepsTo(RecordStream records) =>
        records.Kind == StreamKind.Declared ? [.. records.Containers, records.Field] : [];
}

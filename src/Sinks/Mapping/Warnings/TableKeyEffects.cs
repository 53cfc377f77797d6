using Ingest.Parsers.Analysis;
using Ingest.Parsers.Model;

namespace Ingest.Sinks.Mapping.Warnings;

/// <summary>Says why <c>-table</c> has no effect on a type or a field. Null means that it has one.</summary>
internal sealed class TableKeyEffects(RecordStream records, FieldFates fates)
{
    public const string RecordsNeedTable =
        "records need a table. To keep only some, put '-table: false' on types that the record's switch chooses.";

    private UserType? RecordType => (records.Field.Reading as UserReading)?.Type;

    public string? WhyTableIsKept(UserType type)
    {
        if (type == RecordType || type == records.Top)
        {
            return RecordsNeedTable;
        }

        var isStored = fates.FlatTypes.Contains(type) || fates.JsonTypes.Contains(type);
        return isStored && !fates.OmittedTypes.Contains(type)
            ? $"type '{type.Name}' has no table, as it is stored in another's. To leave it out, use '-column: false'."
            : null;
    }

    public string? WhyTableIsNotNamed(UserType type, string name)
    {
        if (type == RecordType)
        {
            return WhyOwnTableIsNotNamed(name);
        }

        var withoutTable =
            type == records.Top
                ? $"to name the table of the records, put it on '{records.Field.Name}'."
                : $"type '{type.Name}' has no table. Only records, repeated types and the cases of a switch have one.";
        return WhyNotNamed(name, [.. fates.TablesOf(type)], withoutTable);
    }

    public string? WhyOwnTableIsNotNamed(string name) =>
        WhyNotNamed(
            name,
            fates.OwnTable is { } own ? [own] : [],
            "each record goes to the table of its switch case. Put the key on those types."
        );

    public string? WhyFieldTableIsNotNamed(Field field, string name)
    {
        var withoutTable = $"'{field.Name}' is stored in columns, not in a table. Use '-column'.";
        return field == fates.RecordSwitch
            ? "each case of this switch has a table that is named after its type. Put the key on those types."
            : WhyNotNamed(name, [.. fates.TablesOf(field)], withoutTable);
    }

    private static string? WhyNotNamed(string name, List<string> tables, string withoutTable)
    {
        if (tables.Count == 0)
        {
            return withoutTable;
        }

        // A name that is taken or too long gets a suffix, and a switch adds the name of its case.
        var isUsed = tables.Exists(table => table.StartsWith(SqlNames.Stem(name), StringComparison.Ordinal));
        return isUsed ? null : $"another '-table' names the table '{tables[0]}'. Keep one of the two.";
    }
}

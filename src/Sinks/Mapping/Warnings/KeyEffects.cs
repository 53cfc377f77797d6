using Ingest.Parsers.Analysis;
using Ingest.Parsers.Model;
using Ingest.Sinks.Mapping.Drafting;

namespace Ingest.Sinks.Mapping.Warnings;

/// <summary>
/// Says why one of our keys has no effect on a type or a field, and what would. Null means that it has one.
/// </summary>
internal sealed class KeyEffects(Layout layout, RecordStream records, FieldRoles roles, FieldFates fates)
{
    private const string InJson = "this is stored inside a jsonb column, which keeps the layout's names and shape.";

    private static readonly string[] ReadingKeys = ["-concat", "-records", "-spans-blocks", "-end-mark", "-usual"];

    private readonly TableKeyEffects _tables = new(records.Innermost, fates);

    /// <summary>A user who turns a whole type off needs no word about each key inside it.</summary>
    private readonly HashSet<UserType> _turnedOff = LayoutWalk.Closure(
        layout.Types.Where(type => type.Table.IsOmitted || type.Column.IsOmitted),
        FieldFates.Inside
    );

    public string? WhyIdle(UserType type, string key) =>
        key switch
        {
            "-table" when type.Table.IsOmitted => _tables.WhyTableIsKept(type),
            "-table" when type.Table.Name is { } name => _tables.WhyTableIsNotNamed(type, name),
            "-column" when type.Column != default && !PassesColumnOn(type) =>
                "a type gives it only to fields that have the type, outside a switch, and are not the records. "
                    + "For a type's table, use '-table'.",
            _ => null,
        };

    public string? WhyIdle(Field field, string key)
    {
        var isMisplaced = key is "-reason" || (field.Reading is null && ReadingKeys.Contains(key));
        var isNoteOfUnit = key == "-unit" && field.Conversion.Unit is null;
        if (isMisplaced || isNoteOfUnit || key is "-checksum" or "-pad" or "-secret" or "-protobuf" or "-payload")
        {
            // These work wherever the reader lets them stand without a warning of its own.
            return null;
        }

        if (key == "-spans-blocks")
        {
            var liesInBlocks = field == records.InBlocks?.Field || records.Kind == StreamKind.Bare;
            return liesInBlocks ? null : $"'{field.Name}' is not the record stream inside the items of another repeat.";
        }

        if (key is "-records" or "-end-mark" or "-usual")
        {
            return key == "-records" ? WhyNotRecords(field) : WhyIdleInFraming(field, key);
        }

        if (field.Kind == FieldKind.Parameter)
        {
            return "parameters are not stored. Put the key on a value instance that gives the parameter.";
        }

        if (field == records.Innermost.Field)
        {
            return WhyIdleOnRecords(field, key);
        }

        if (field == records.Field)
        {
            return key == "-table" ? null : "each block is a row. To name their table or leave it out, use '-table'.";
        }

        var isFlat = fates.FlatTypes.Contains(field.Owner) && roles.IsStored(field);
        var isInJson = fates.JsonTypes.Contains(field.Owner) && FieldFates.IsShownInJson(field);
        return (isFlat, isInJson) switch
        {
            (true, _) => WhyIdleInTable(field, key),
            (_, true) => WhyIdleInJson(field, key),
            _ => WhyIdleLeftOut(field, key),
        };
    }

    private static string? WhyIdleInJson(Field field, string key) =>
        key switch
        {
            "-table" when field.Table.IsOmitted => $"{InJson} To leave the field out, use '-column: false'.",
            "-table" or "-concat" => InJson,
            "-column" or "-prefix" => field.Column.Name is { } name && name != field.Name ? InJson : null,
            _ => ConversionKeyEffects.WhyIdleInJson(field, key),
        };

    private static string WhyLeftOut(Field field) =>
        field switch
        {
            { Column.IsOmitted: true } => "because of '-column: false'.",
            { Table.IsOmitted: true } => "because of '-table: false'.",
            _ when field.RevealsSecret() => "as it would show a secret parameter.",
            { Id: null } => "as it has no 'id'.",
            { Value: not null } => "as it only points at what is stored elsewhere, or only gives a size.",
            _ => "as fixed contents, checksums and 'len_' or 'num_' fields are not. Add '-column: true' to store it.",
        };

    private static bool Has(Field field, string key) => field.WrittenKeys.Any(written => written.Name == key);

    private bool PassesColumnOn(UserType type)
    {
        var fields = layout.Types.SelectMany(owner => owner.Fields);
        return fields.Any(field => field != records.Field && (field.Reading as UserReading)?.Type == type);
    }

    private string? WhyNotRecords(Field field)
    {
        if (field.IsRecordStream == false)
        {
            var isCandidate = field.Repeat != Repeat.None && field.Owner.Enclosing is null;
            return isCandidate ? null : "only a repeated field at the top is ever taken for the records.";
        }

        return field == records.Innermost.Field || records.Kind == StreamKind.Bare
            ? null
            : "only fields of 'seq' lead from a block to its records, and a switch only inside a block, so a bad item "
                + $"of '{field.Name}' rejects all around it. "
                + "Remove the key here, or from the outer repeat if it has one.";
    }

    private string? WhyIdleInFraming(Field field, string key)
    {
        if (field == records.Field || field == records.Innermost.Field || records.Kind == StreamKind.Bare)
        {
            return null;
        }

        if (key == "-end-mark")
        {
            return "it goes on the field that repeats the records.";
        }

        return field.Kind == FieldKind.Sequence
            ? null
            : "it tells records and headers from damage, so it goes on a field of 'seq'. Elsewhere, use 'valid'.";
    }

    private string? WhyIdleOnRecords(Field field, string key) =>
        key switch
        {
            "-table" when field.Table.IsOmitted => TableKeyEffects.RecordsNeedTable,
            "-table" => field.Table.Name is { } name ? _tables.WhyOwnTableIsNotNamed(name) : null,
            "-column" when field.Column.IsOmitted => TableKeyEffects.RecordsNeedTable,
            "-column" when field.Reading is UserReading && !fates.ColumnsOf(field).Any() =>
                "each record is a row, not a column. To name their table, use '-table'.",
            "-column" or "-prefix" => null,
            "-concat" => "each record is a row of its own. To join them instead, add '-records: false'.",
            _ => ConversionKeyEffects.WhyNotConverted(field, key),
        };

    private string? WhyIdleInTable(Field field, string key)
    {
        var dropsPrefix = field.Column.Name == "";
        var isOneColumn = fates.ColumnsOf(field).Any();
        return key switch
        {
            "-table" when field.Table.Name is { } name => _tables.WhyFieldTableIsNotNamed(field, name),
            "-column" when dropsPrefix && Has(field, "-prefix") =>
                "'-prefix: false' overrides it. Keep one of the two.",
            "-prefix" when dropsPrefix && isOneColumn && fates.ColumnsOf(field).All(name => name == field.Name) =>
                $"'{field.Name}' is one column, so its name is no prefix. Put the key on a field of a user type.",
            "-table" or "-column" or "-prefix" or "-concat" => null,
            _ when fates.HasColumn(field, CellForm.Json) => ConversionKeyEffects.WhyIdleInJson(field, key),
            _ => ConversionKeyEffects.WhyNotConverted(field, key),
        };
    }

    private string? WhyIdleLeftOut(Field field, string key)
    {
        var asksToBeLeftOut = key switch
        {
            "-column" => field.Column.IsOmitted,
            "-table" => field.Table.IsOmitted,
            _ => false,
        };
        if (asksToBeLeftOut || (key == "-lenient" && field.IsInstance))
        {
            return null;
        }

        if (fates.FlatTypes.Contains(field.Owner) || fates.JsonTypes.Contains(field.Owner))
        {
            return $"'{field.Name}' is not stored, {WhyLeftOut(field)}";
        }

        var isLibrary = field.Owner.TopLevel != layout.Root;
        return isLibrary || _turnedOff.Contains(field.Owner)
            ? null
            : $"every field that has type '{field.Owner.Name}' is left out, or is joined by '-concat'.";
    }
}

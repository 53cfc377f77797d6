using Ingest.Parsers.Analysis;
using Ingest.Parsers.Conversions;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Sinks.Mapping;

/// <summary>
/// Says why one of our keys has no effect on a type or a field, and what would. Null means that it has one.
/// </summary>
internal sealed class KeyEffects(Layout layout, RecordStream records, FieldRoles roles, FieldFates fates)
{
    private const string InJson = "this is stored inside a jsonb column, which keeps the layout's names and shape.";
    private const string RecordsNeedTable =
        "records need a table. To keep only some, put '-table: false' on types that the record's switch chooses.";

    private static readonly string[] ReadingKeys = ["-concat", "-records", "-end-mark", "-usual"];

    /// <summary>A user who turns a whole type off needs no word about each key inside it.</summary>
    private readonly HashSet<UserType> _turnedOff = LayoutWalk.Closure(
        layout.Types.Where(type => type.Table.IsOmitted || type.Column.IsOmitted),
        FieldFates.Inside
    );

    private UserType? RecordType => (records.Field.Reading as UserReading)?.Type;

    public string? WhyIdle(UserType type, string key) =>
        key switch
        {
            "-table" when type.Table.IsOmitted => WhyTableIsKept(type),
            "-table" when type.Table.Name is { } name => WhyTableIsNotNamed(type, name),
            "-column" when type.Column != default && !PassesColumnOn(type) =>
                "a type gives it only to fields that have the type, outside a switch, and are not the records. "
                    + "For a type's table, use '-table'.",
            _ => null,
        };

    public string? WhyIdle(Field field, string key)
    {
        var isMisplaced = key is "-reason" || (field.Reading is null && ReadingKeys.Contains(key));
        var isNoteOfUnit = key == "-unit" && field.Conversion.Unit is null;
        if (isMisplaced || isNoteOfUnit || key is "-checksum" or "-secret" or "-protobuf")
        {
            // These work wherever the reader lets them stand without a warning of its own.
            return null;
        }

        if (key is "-records" or "-end-mark" or "-usual")
        {
            return key == "-records" ? WhyNotRecords(field) : WhyIdleInFraming(field, key);
        }

        if (field.Kind == FieldKind.Parameter)
        {
            return "parameters are not stored. Put the key on a value instance that gives the parameter.";
        }

        if (field == records.Field)
        {
            return WhyIdleOnRecords(field, key);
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

    private static bool IsStructure(Field field) =>
        field.Value is null
            ? field.Reading.Alternatives().All(reading => reading is UserReading { Type.Intrinsic: Intrinsic.None })
            : (field.Type.Item ?? field.Type).User is { Intrinsic: Intrinsic.None };

    private static string? WhyNotConverted(Field field, string key)
    {
        if (key == "-lenient")
        {
            var isPlain = field.Reading is IntegerReading or FloatReading or BitsReading or BytesReading;
            var cannotFail = field is { Kind: FieldKind.Sequence, Conversion: { As: null, Scale: null, Bias: null } };
            return field.Conversion.IsLenient && isPlain && cannotFail
                ? "any value of this field can be stored, and 'valid' still rejects. To store NULL, use '-null'."
                : null;
        }

        if (IsStructure(field) && field.Concat is null && !(key == "-as" && RowDrafter.WantsJson(field)))
        {
            return $"'{field.Name}' is a user type. Put the key on a field or a value instance inside the type.";
        }

        return key == "-endian" ? WhyNoByteOrder(field) : null;
    }

    private static string? WhyNoByteOrder(Field field)
    {
        var kind = (field.Concat?.Type ?? field.Type.Item ?? field.Type).Kind;
        if (kind is not (TypeKind.Bytes or TypeKind.Any))
        {
            return "it orders a field of bytes. A number's type gives its order, as in 'u4le' and 'u4be'.";
        }

        return ConversionCatalogue.TakesByteOrder(field.Conversion)
            ? null
            : "it needs an '-as' that makes a number of the bytes, such as unsigned, signed or timestamp.";
    }

    /// <summary>Inside jsonb, nothing else checks a conversion before the first record meets it.</summary>
    private static string? FindMisfit(Field field)
    {
        var isShownAsJson = RowDrafter.WantsJson(field) && field.Reading is not (BytesReading or TextReading);
        if (field.Reading is null or SwitchReading || IsStructure(field) || isShownAsJson)
        {
            return null;
        }

        try
        {
            ConversionCatalogue.Create(RawTypes.Of(field.Reading), field.Conversion);
            return null;
        }
        catch (UsageException misfit)
        {
            return $"{misfit.Message} As it is, a record that has this field is rejected.";
        }
    }

    private static string? WhyIdleInJson(Field field, string key) =>
        key switch
        {
            "-table" when field.Table.IsOmitted => $"{InJson} To leave the field out, use '-column: false'.",
            "-table" or "-concat" => InJson,
            "-column" or "-prefix" => field.Column.Name is { } name && name != field.Name ? InJson : null,
            _ => WhyNotConverted(field, key) ?? FindMisfit(field),
        };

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

    private bool PassesColumnOn(UserType type) =>
        layout
            .Types.SelectMany(owner => owner.Fields)
            .Any(field => field != records.Field && field.Reading is UserReading user && user.Type == type);

    private string? WhyTableIsKept(UserType type)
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

    private string? WhyTableIsNotNamed(UserType type, string name)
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

    private string? WhyOwnTableIsNotNamed(string name) =>
        WhyNotNamed(
            name,
            fates.OwnTable is { } own ? [own] : [],
            "each record goes to the table of its switch case. Put the key on those types."
        );

    private string? WhyNotRecords(Field field)
    {
        if (field.IsRecordStream == false)
        {
            var isCandidate = field.Repeat != Repeat.None && field.Owner.Enclosing is null;
            return isCandidate ? null : "only a repeated field at the top is ever taken for the records.";
        }

        return field == records.Field || records.Kind == StreamKind.Bare
            ? null
            : $"records cannot lie under a repeat or a switch, so a bad item of '{field.Name}' rejects all of the "
                + "record around it. Remove the key, or move it to the outer repeat.";
    }

    private string? WhyIdleInFraming(Field field, string key)
    {
        if (field == records.Field || records.Kind == StreamKind.Bare)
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
            "-table" when field.Table.IsOmitted => RecordsNeedTable,
            "-table" => field.Table.Name is { } name ? WhyOwnTableIsNotNamed(name) : null,
            "-column" when field.Column.IsOmitted => RecordsNeedTable,
            "-column" when field.Reading is UserReading && !fates.ColumnsOf(field).Any() =>
                "each record is a row, not a column. To name their table, use '-table'.",
            "-column" or "-prefix" => null,
            "-concat" => "each record is a row of its own. To join them instead, add '-records: false'.",
            _ => WhyNotConverted(field, key),
        };

    private string? WhyIdleInTable(Field field, string key)
    {
        var dropsPrefix = field.Column.Name == "";
        var isOneColumn = fates.ColumnsOf(field).Any();
        return key switch
        {
            "-table" when field.Table.Name is { } name => WhyFieldTableIsNotNamed(field, name),
            "-column" when dropsPrefix && Has(field, "-prefix") =>
                "'-prefix: false' overrides it. Keep one of the two.",
            "-prefix" when dropsPrefix && isOneColumn && fates.ColumnsOf(field).All(name => name == field.Name) =>
                $"'{field.Name}' is one column, so its name is no prefix. Put the key on a field of a user type.",
            "-table" or "-column" or "-prefix" or "-concat" => null,
            _ when fates.HasColumn(field, CellForm.Json) => WhyNotConverted(field, key) ?? FindMisfit(field),
            _ => WhyNotConverted(field, key),
        };
    }

    private string? WhyFieldTableIsNotNamed(Field field, string name)
    {
        var withoutTable = $"'{field.Name}' is stored in columns, not in a table. Use '-column'.";
        return field == fates.RecordSwitch
            ? "each case of this switch has a table that is named after its type. Put the key on those types."
            : WhyNotNamed(name, [.. fates.TablesOf(field)], withoutTable);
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

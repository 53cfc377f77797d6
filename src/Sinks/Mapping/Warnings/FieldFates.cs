using Ingest.Parsers.Analysis;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Sinks.Mapping.Drafting;

namespace Ingest.Sinks.Mapping.Warnings;

/// <summary>
/// What a mapping has made of each field and type. One that is used in several places may have several fates.
/// </summary>
internal sealed class FieldFates
{
    private readonly List<(Field Field, CellForm Form, string Name)> _columns = [];
    private readonly List<(Field Field, UserType? Type, string Name)> _tables = [];
    private readonly HashSet<UserType> _onPaths = [];
    private readonly ILookup<Field, (Field Field, CellForm Form, string Name)> _columnsByField;
    private readonly ILookup<UserType?, string> _tablesByType;

    public FieldFates(RecordStream records, TableMap map, FieldRoles roles)
    {
        OmittedTypes = [.. map.Records.Omitted];
        RecordSwitch = map.Switch is { Steps: [.., var last] } ? last : null;
        if (map.Header is { } header)
        {
            Walk(header, records.Field);
        }

        if (map.Blocks is { } blocks)
        {
            _tables.Add((records.Field, (records.Field.Reading as UserReading)?.Type, blocks.Table.Name));
            Walk(blocks, records.Field);
        }
        else if (records.InBlocks is not null)
        {
            OmittedTypes.UnionWith(records.Field.UserTypes());
        }

        var recordField = records.Innermost.Field;
        foreach (var (type, shape) in map.Records.ByType)
        {
            _tables.Add((recordField, type, shape.Table.Name));
            Walk(shape, recordField);
        }

        if (map.Records.Other is { } own)
        {
            OwnTable = own.Table.Name;
            Walk(own, recordField);
        }

        _columnsByField = _columns.ToLookup(column => column.Field);
        _tablesByType = _tables.ToLookup(table => table.Type, table => table.Name);
        UserType[] top = records.Kind == StreamKind.Declared ? [records.Top] : [];
        ReadTypes = LayoutWalk.Closure(top.Concat(TypesOf(records.Field)), Inside);
        var flatRoots = top.Concat(Flattened(records.Field)).Concat(Flattened(recordField)).Concat(_onPaths);
        FlatTypes = LayoutWalk.Closure(flatRoots, type => type.Fields.Where(roles.IsStored).SelectMany(Flattened));
        var jsonColumns = _columns.Where(column => column.Form == CellForm.Json);
        var jsonRoots = jsonColumns.SelectMany(column => TypesOf(column.Field));
        JsonTypes = LayoutWalk.Closure(jsonRoots, type => type.Fields.Where(IsShownInJson).SelectMany(TypesOf));
    }

    /// <summary>The name of the record's own table, unless every record has the table of its case.</summary>
    public string? OwnTable { get; }

    /// <summary>The field inside a record whose case picks the record's table.</summary>
    public Field? RecordSwitch { get; }

    /// <summary>The types that the input is read with.</summary>
    public HashSet<UserType> ReadTypes { get; }

    /// <summary>The types whose fields become columns and child tables.</summary>
    public HashSet<UserType> FlatTypes { get; }

    /// <summary>The types whose fields are stored inside a jsonb column.</summary>
    public HashSet<UserType> JsonTypes { get; }

    /// <summary>The types that would have a table but for <c>-table: false</c>.</summary>
    public HashSet<UserType> OmittedTypes { get; }

    public static IEnumerable<UserType> Inside(UserType type) => type.Fields.SelectMany(TypesOf);

    public static bool IsShownInJson(Field field) =>
        field is { Id: not null, Column.IsOmitted: false } && !field.RevealsSecret();

    public bool HasColumn(Field field, params CellForm[] forms) =>
        _columnsByField[field].Any(column => forms.Contains(column.Form));

    public IEnumerable<string> ColumnsOf(Field field) => _columnsByField[field].Select(column => column.Name);

    public IEnumerable<string> TablesOf(Field field) =>
        _tables.Where(table => table.Field == field).Select(table => table.Name);

    public IEnumerable<string> TablesOf(UserType type) => _tablesByType[type];

    private static IEnumerable<UserType> TypesOf(Field field)
    {
        var computed = field.Value?.Parts().Select(part => (part.Type.Item ?? part.Type).User);
        var isStructure = (field.Type.Item ?? field.Type).Kind is TypeKind.User or TypeKind.Any;
        return computed is not null && isStructure
            ? computed.OfType<UserType>().Where(type => type != field.Owner)
            : field.Structures();
    }

    private IEnumerable<UserType> Flattened(Field field) =>
        HasColumn(field, CellForm.Json, CellForm.Concat) ? [] : field.Structures().Except(OmittedTypes);

    /// <param name="subject">The field of which each row is an item.</param>
    private void Walk(RowShape shape, Field subject)
    {
        foreach (var (cell, column) in shape.Cells.Zip(shape.Table.Columns.Where(column => !column.IsKey)))
        {
            _onPaths.UnionWith(cell.Path.Steps.Select(step => step.Owner));
            if (cell.Form is not (CellForm.RawRecord or CellForm.RecordState))
            {
                _columns.Add((cell.Path.Steps is [.., var last] ? last : subject, cell.Form, column.Name));
            }
        }

        foreach (var child in shape.Children)
        {
            var field = child.Path.Steps[^1];
            _onPaths.UnionWith(child.Path.Steps.Select(step => step.Owner));
            OmittedTypes.UnionWith(field.UserTypes().Where(type => type.Table.IsOmitted));
            foreach (var (type, rows) in child.Rows.ByType)
            {
                _tables.Add((field, type, rows.Table.Name));
                Walk(rows, field);
            }

            if (child.Rows.Other is { } other)
            {
                _tables.Add((field, null, other.Table.Name));
                Walk(other, field);
            }
        }
    }
}

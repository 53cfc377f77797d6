using Ingest.Parsers.Analysis;
using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Sinks.Mapping;

/// <summary>
/// Flattens the subject of one table into its columns, and notes the fields that need tables of their own.
/// </summary>
internal sealed class RowDrafter(FieldRoles roles, CellFactory cells, HashSet<Field> stored)
{
    private readonly RowDraft _row = new();
    private readonly List<UserType> _open = [];

    /// <summary>Nested types below this many levels are stored as jsonb.</summary>
    public required int MaxNesting { get; init; }

    public required bool AllowsChildren { get; init; }

    /// <summary>For the header: the record stream, which it leaves out.</summary>
    public RecordStream? Around { get; init; }

    /// <summary>
    /// For a record that switches: the path to the switch, and the case of this table (null for its own table).
    /// </summary>
    public (IReadOnlyList<Field> Steps, UserType? Case)? Switch { get; init; }

    public static IReadOnlyList<UserType> StructuresOf(Field field) =>
        [.. field.UserTypes().Where(type => type.Intrinsic == Intrinsic.None).Distinct()];

    public RowDraft OfType(UserType type, FieldPath start, string path)
    {
        AddFields(type, start, new Label("", path));
        return _row;
    }

    /// <summary>A row for one item of a repeated field: a record, or a value that no user type reads.</summary>
    public RowDraft OfItem(Field field, FieldPath start, string path, bool onlyScalars)
    {
        var label = new Label(field.Column.Name is { Length: > 0 } name ? name : field.Id ?? "value", path);
        if (Switch is { Steps: [] })
        {
            AddSwitchCase(field, start, label);
        }
        else if (
            !onlyScalars
            && field.Reading is UserReading { Type.Intrinsic: Intrinsic.None } user
            && !WantsJson(field)
        )
        {
            AddFields(user.Type, start, label with { Name = "" });
        }
        else if (!onlyScalars && StructuresOf(field).Count > 0)
        {
            AddJson(field, start, label);
        }
        else
        {
            AddScalars(field, start, label, CellForm.Scalar);
        }

        if (Switch is { Case: null })
        {
            _row.Columns.Add(
                new ColumnDraft(
                    new Label(Table.RawColumn, Table.RawColumn),
                    cells.PlainBytes(start, CellForm.RawRecord),
                    "The whole record, for ingest replay."
                )
            );
        }

        return _row;
    }

    public static bool WantsJson(Field field) => field.Conversion.As == "jsonb";

    private void AddFields(UserType type, FieldPath path, Label label)
    {
        _open.Add(type);
        foreach (var field in type.Fields)
        {
            if (!_row.IsHopeless && field != Around?.Field && roles.IsStored(field))
            {
                _row.FieldCount++;
                stored.Add(field);
                Add(field, path.Then(field), label.Then(field));
            }
        }

        _open.RemoveAt(_open.Count - 1);
    }

    private void Add(Field field, FieldPath path, Label label)
    {
        var structures =
            field.Type is { User: { Intrinsic: Intrinsic.None } computed } && field.Value is not null
                ? [computed]
                : StructuresOf(field);
        var isOnWay =
            Around?.Containers.Contains(field) == true
            || (Switch is var (steps, _) && steps.Take(path.Steps.Count).SequenceEqual(path.Steps));
        if (
            structures.Count > 0
            && field.Concat is null
            && field.Reading is not SwitchReading
            && !WantsJson(field)
            && (field.Conversion.As ?? field.Conversion.Scale ?? field.Conversion.Bias) is not null
        )
        {
            cells.Report(
                field,
                "it is a user type, which only '-as: jsonb' applies to; "
                    + "put the key on a field or a value instance inside the type."
            );
        }

        if (field.Concat is { } part)
        {
            stored.Add(part);
            var raw = part.Reading is null
                ? cells.RawOf(part)
                : RawTypes.Widest(part.Reading.Alternatives().Select(RawTypes.Of));
            AddColumn(
                field,
                label,
                cells.Create(path, CellForm.Concat, (raw ?? new RawType(TypeKind.Bytes)) with { Bits = null }, field)
            );
        }
        else if (structures.Count == 0)
        {
            AddScalars(field, path, label, field.Type.Kind == TypeKind.Array ? CellForm.Array : CellForm.Scalar);
        }
        else if (isOnWay && field.Reading is SwitchReading)
        {
            AddSwitchCase(field, path, label);
        }
        else if (WantsJson(field))
        {
            AddJson(field, path, label);
        }
        else if (field.Repeat != Repeat.None || field.Reading is SwitchReading)
        {
            AddChildren(field, structures, path, label);
        }
        else if (
            isOnWay
            || (_open.Count <= MaxNesting && !roles.IsRecursive(structures[0]) && !_open.Contains(structures[0]))
        )
        {
            AddFields(structures[0], path, label);
        }
        else
        {
            AddJson(field, path, label);
        }
    }

    private void AddSwitchCase(Field field, FieldPath path, Label label)
    {
        if (Switch?.Case is { } type)
        {
            AddFields(type, path, new Label("", $"{label.Path}:{type.Name}", label.Name));
        }
        else
        {
            AddScalars(field, path, label, CellForm.Scalar);
        }
    }

    private void AddChildren(Field field, IReadOnlyList<UserType> structures, FieldPath path, Label label)
    {
        var isRepeated = field.Repeat != Repeat.None;
        var tabled = structures.Where(type => !type.Table.IsOmitted).ToList();
        if (!AllowsChildren || tabled.Any(roles.IsRecursive))
        {
            AddJson(field, path, label);
            return;
        }

        var hasScalars = ScalarsOf(field).Count > 0;
        if (hasScalars && !isRepeated)
        {
            AddScalars(field, path, label, CellForm.Scalar);
        }

        _row.Children.Add(new ChildDraft(label, path, field, tabled, hasScalars && isRepeated));
    }

    private static List<RawType> ScalarsOf(Field field) =>
        [
            .. field
                .Reading.Alternatives()
                .Where(reading => reading is not UserReading { Type.Intrinsic: Intrinsic.None })
                .Select(RawTypes.Of),
        ];

    private void AddScalars(Field field, FieldPath path, Label label, CellForm form)
    {
        if (field.Value is not null)
        {
            AddScalar(field, path, label, form, cells.RawOf(field));
            return;
        }

        // The unlisted bodies of a switch between numbers or texts get a column of their own, so that the rest keep
        // their type.
        var scalars = ScalarsOf(field);
        var typed = scalars.FindAll(raw => raw.Kind != TypeKind.Bytes);
        var splitsBytes = typed.Count > 0 && typed.Count < scalars.Count && RawTypes.Widest(typed) is not null;
        if (scalars.Count > 0)
        {
            AddScalar(field, path, label, form, RawTypes.Widest(splitsBytes ? typed : scalars));
        }

        if (splitsBytes)
        {
            AddColumn(field, label.Suffixed("bytes"), cells.PlainBytes(path, form));
        }
    }

    private void AddScalar(Field field, FieldPath path, Label label, CellForm form, RawType? raw)
    {
        if (raw is null || (WantsJson(field) && raw.Kind is not (TypeKind.Text or TypeKind.Bytes)))
        {
            AddJson(field, path, label);
        }
        else
        {
            AddColumn(field, label, cells.Create(path, form, raw, field));
        }
    }

    private void AddJson(Field field, FieldPath path, Label label)
    {
        var inside = field.Value is null
            ? field.UserTypes()
            : field.Value.Parts().OfType<Member>().SelectMany(member => member.Field.UserTypes());
        stored.UnionWith(
            LayoutWalk
                .Closure(inside, type => type.Fields.SelectMany(LayoutWalk.UserTypes))
                .SelectMany(type => type.Fields)
        );
        AddColumn(field, label, cells.Json(path));
    }

    private void AddColumn(Field field, Label label, Cell cell) =>
        _row.Columns.Add(
            new ColumnDraft(label.Name.Length == 0 ? label with { Name = field.Name } : label, cell, field.Doc)
        );
}

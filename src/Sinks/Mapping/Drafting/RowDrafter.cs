using Ingest.Parsers.Analysis;
using Ingest.Parsers.Conversions.Numbers;
using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Sinks.Mapping.Drafting;

/// <summary>The path to the record's switch, and a table's case, which is null in the table for the rest.</summary>
internal sealed record TakenCase(IReadOnlyList<Field> Steps, UserType? Type);

/// <summary>
/// Flattens the subject of one table into its columns, and notes the fields that need tables of their own. Each
/// drafter makes one draft.
/// </summary>
/// <param name="stored">Gathers the fields that the decoders must keep.</param>
internal sealed class RowDrafter(FieldRoles roles, CellFactory cells, HashSet<Field> stored)
{
    private static readonly Label Unnamed = new(Name: "", Path: "");

    private readonly RowDraft _row = new();

    /// <summary>The types that are being flattened, the outermost first.</summary>
    private readonly List<UserType> _open = [];

    /// <summary>For the header: the record stream, which it leaves out.</summary>
    private RecordStream? _around;
    private TakenCase? _case;

    /// <summary>Nested types below this many levels are stored as jsonb.</summary>
    public required int MaxNesting { get; init; }

    public required bool AllowsChildren { get; init; }

    /// <summary>Null if the row is one that holds no payloads.</summary>
    public PayloadSearch? Payloads { get; init; }

    /// <summary>A payload's record is not replayed by itself, so its bytes are not kept for that.</summary>
    public bool KeepsRawRecord { get; init; } = true;

    public RowDraft OfHeader(RecordStream records)
    {
        _around = records;
        return OfType(records.Top, new FieldPath([]));
    }

    public RowDraft OfType(UserType type, FieldPath start)
    {
        AddFields(type, start, Unnamed);
        return _row;
    }

    /// <summary>A row for an item of a repeated field that no user type reads.</summary>
    public RowDraft OfScalar(Field field, FieldPath start)
    {
        AddScalars(field, start, ItemLabel(field), CellForm.Scalar);
        return _row;
    }

    /// <param name="taken">Null unless a switch picks the record's table.</param>
    public RowDraft OfRecord(Field field, FieldPath start, TakenCase? taken)
    {
        _case = taken;
        var label = ItemLabel(field);
        if (taken is { Steps: [] })
        {
            AddSwitchCase(field, start, label);
        }
        else if (field.Reading is UserReading { Type.Intrinsic: Intrinsic.None } user && !field.WantsJson())
        {
            AddFields(user.Type, start, Unnamed);
        }
        else if (field.Structures().Count > 0)
        {
            AddJson(field, start, label);
        }
        else
        {
            AddScalars(field, start, label, CellForm.Scalar);
        }

        if (taken is { Type: null } && KeepsRawRecord)
        {
            AddForReplay(Table.RawColumn, CellForm.RawRecord, "The whole record");
            if (field.Owner.TopLevel.State is not null)
            {
                AddForReplay(Table.StateColumn, CellForm.RecordState, "The layout's state before the record");
            }
        }

        return _row;

        void AddForReplay(string name, CellForm form, string content)
        {
            var cell = cells.PlainBytes(start, form);
            _row.Columns.Add(new ColumnDraft(new Label(name, name), cell, $"{content}, for ingest replay."));
        }
    }

    private static Label ItemLabel(Field field) =>
        Unnamed with
        {
            Name = field.Column.Name is { Length: > 0 } name ? name : field.Id ?? "value",
        };

    private static List<RawType> ScalarsOf(Field field) =>
        [.. field.Reading.Alternatives().Where(reading => !FieldShapes.IsStructure(reading)).Select(RawTypes.Of)];

    private static IReadOnlyList<UserType> StructuresGivenBy(Field field) =>
        field is { Value: not null, Type.User: { Intrinsic: Intrinsic.None } computed }
            ? [computed]
            : field.Structures();

    private void AddFields(UserType type, FieldPath path, Label label)
    {
        _open.Add(type);
        foreach (var field in type.Fields)
        {
            if (!_row.IsHopeless && field != _around?.Field && roles.IsStored(field))
            {
                _row.FieldCount++;
                stored.Add(field);
                Add(field, path.Then(field), label.Then(field));
            }

            NotePayloads(field, path);
        }

        _open.RemoveAt(_open.Count - 1);
    }

    private void NotePayloads(Field field, FieldPath owner)
    {
        if (Payloads is null || _row.IsHopeless || owner.IsAlias)
        {
            return;
        }

        if (Payloads.IsLinked(field))
        {
            _row.Payloads.Add(owner.Then(field));
        }
        else if (!roles.IsStored(field))
        {
            _row.Payloads.AddRange(Payloads.Within(field, owner.Then(field)));
        }
    }

    private void Add(Field field, FieldPath path, Label label)
    {
        var structures = StructuresGivenBy(field);
        if (field.Concat is { } part)
        {
            AddJoined(field, part, path, label);
        }
        else if (structures.Count == 0)
        {
            AddScalars(field, path, label, field.Type.Kind == TypeKind.Array ? CellForm.Array : CellForm.Scalar);
        }
        else
        {
            ReportConversionOfStructure(field);
            AddStructures(field, structures, path, label);
        }
    }

    private void ReportConversionOfStructure(Field field)
    {
        var isConverted = field.Conversion.As is not null || Scaling.IsGiven(field.Conversion);
        if (isConverted && field.Reading is not SwitchReading && !field.WantsJson())
        {
            cells.Report(
                field,
                "it is a user type, which only '-as: jsonb' applies to; "
                    + "put the key on a field or a value instance inside the type."
            );
        }
    }

    private void AddStructures(Field field, IReadOnlyList<UserType> structures, FieldPath path, Label label)
    {
        var leadsToRecords = _around?.Containers.Contains(field) == true;
        var leadsToSwitch = _case?.Steps.Take(path.Steps.Count).SequenceEqual(path.Steps) == true;
        var isOnWay = leadsToRecords || leadsToSwitch;
        if (isOnWay && field.Reading is SwitchReading)
        {
            AddSwitchCase(field, path, label);
        }
        else if (field.WantsJson())
        {
            AddJson(field, path, label);
        }
        else if (field.Repeat != Repeat.None || field.Reading is SwitchReading)
        {
            AddChildren(field, structures, path, label);
        }
        else if (isOnWay || CanFlatten(structures[0]))
        {
            AddFields(structures[0], path, label);
        }
        else
        {
            AddJson(field, path, label);
        }
    }

    private bool CanFlatten(UserType type) =>
        _open.Count <= MaxNesting && !roles.IsRecursive(type) && !_open.Contains(type);

    private void AddJoined(Field field, Field part, FieldPath path, Label label)
    {
        stored.Add(part);
        var ofPart = part.Reading is null
            ? cells.RawOf(part)
            : RawTypes.Widest(part.Reading.Alternatives().Select(RawTypes.Of));
        var joined = (ofPart ?? RawTypes.Bytes) with { Bits = null };
        AddColumn(field, label, cells.Create(path, CellForm.Concat, joined, field));
    }

    private void AddSwitchCase(Field field, FieldPath path, Label label)
    {
        if (_case?.Type is { } type)
        {
            AddFields(type, path, new Label(Name: "", $"{label.Path}:{type.Name}", LongName: label.Name));
        }
        else
        {
            AddScalars(field, path, label, CellForm.Scalar);
        }
    }

    private void AddChildren(Field field, IReadOnlyList<UserType> structures, FieldPath path, Label label)
    {
        var isRepeated = field.Repeat != Repeat.None;
        var withTables = structures.Where(type => !roles.LacksTable(type)).ToList();
        if (!AllowsChildren || withTables.Any(roles.IsRecursive))
        {
            AddJson(field, path, label);
            return;
        }

        var hasScalars = ScalarsOf(field).Count > 0;
        if (hasScalars && !isRepeated)
        {
            AddScalars(field, path, label, CellForm.Scalar);
        }

        _row.Children.Add(new ChildDraft(label, path, field, withTables, HasOther: hasScalars && isRepeated));
    }

    private void AddScalars(Field field, FieldPath path, Label label, CellForm form)
    {
        if (field.Value is not null)
        {
            AddScalar(field, path, label, form, cells.RawOf(field));
            return;
        }

        var scalars = ScalarsOf(field);
        var typed = scalars.FindAll(raw => raw.Kind != TypeKind.Bytes);
        var mixesBytesIn = typed.Count > 0 && typed.Count < scalars.Count;
        if (mixesBytesIn && RawTypes.Widest(typed) is { } widest)
        {
            // The unlisted bodies of a switch get a column of their own, so that its numbers or texts keep their type.
            AddScalar(field, path, label, form, widest);
            AddColumn(field, label.Suffixed("bytes"), cells.PlainBytes(path, form));
        }
        else if (scalars.Count > 0)
        {
            AddScalar(field, path, label, form, RawTypes.Widest(scalars));
        }
    }

    private void AddScalar(Field field, FieldPath path, Label label, CellForm form, RawType? raw)
    {
        if (raw is null || (field.WantsJson() && !raw.IsString))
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
        var outermost = field.Value is null
            ? field.UserTypes()
            : field.Value.Parts().OfType<Member>().SelectMany(member => member.Field.UserTypes());
        var inside = LayoutWalk.Closure(outermost, FieldShapes.TypesInside);
        stored.UnionWith(inside.SelectMany(type => type.Fields));
        AddColumn(field, label, cells.Json(path));
        if (Payloads is not null && !path.IsAlias)
        {
            _row.Payloads.AddRange(Payloads.Within(field, path));
        }
    }

    private void AddColumn(Field field, Label label, Cell cell) =>
        _row.Columns.Add(new ColumnDraft(label.OrNameOf(field), cell, field.Doc));
}

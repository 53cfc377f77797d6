using Ingest.Parsers.Analysis;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;

namespace Ingest.Sinks.Mapping.Drafting;

/// <summary>Maps a layout to tables, by the rules in docs/reference/mapping.md.</summary>
internal sealed class TableMapper
{
    public const int MaxChildDepth = 4;
    public const int MaxTables = 500;
    private const string HeaderName = "header";

    /// <summary>
    /// Room that every table keeps for its two first keys, and for the four columns that a Kafka pipeline may add, so
    /// that files and topics can share it.
    /// </summary>
    private const int ReservedColumns = 2 + 4;

    /// <summary>The levels of nested types to flatten, tried in turn until a table is narrow enough.</summary>
    private static readonly int[] Nestings = [32, 8, 4, 3, 2, 1, 0];

    private readonly RecordStream _records;
    private readonly MappingOptions _options;
    private readonly FieldRoles _roles;
    private readonly CellFactory _cells;
    private readonly TableCatalog _tables = new();
    private readonly HashSet<Field> _stored = [];
    private readonly SqlNames _tableNames = new([HeaderName]);
    private bool _omitsRecords;

    private TableMapper(RecordStream records, MappingOptions options, FieldRoles roles, CellFactory cells)
    {
        _records = records;
        _options = options;
        _roles = roles;
        _cells = cells;
    }

    /// <summary>What would be a child table below this depth is stored as jsonb.</summary>
    private int ChildDepth { get; init; }

    public static TableMap Map(Layout layout, RecordStream records, MappingOptions options)
    {
        var roles = new FieldRoles(layout);
        var cells = new CellFactory(layout);
        for (var depth = MaxChildDepth; ; depth--)
        {
            var map = new TableMapper(records, options, roles, cells) { ChildDepth = depth }.Map();
            if (cells.Problems.Count > 0)
            {
                var inOrder = cells.Problems.OrderBy(problem => (problem.Position.File, problem.Position.Line));
                throw new DiagnosticException([.. inOrder]);
            }

            if (map.Tables.Count <= MaxTables || depth == 0)
            {
                return map;
            }
        }
    }

    private static DiagnosticException TooWide(TableSpot spot) =>
        new(
            spot.Position,
            $"table '{spot.Name}' is too wide for PostgreSQL, "
                + $"which takes {RowWidth.MaxColumns} columns and {RowWidth.MaxBytes} bytes a row; "
                + "leave fields out with '-column: false', make a run of like fields one repeated field, "
                + "or move some into a nested type."
        );

    private TableMap Map()
    {
        var field = _records.Field;
        var start = new FieldPath([], field.Conversion.IsLenient ? 0 : FieldPath.NotLenient);
        var choice = RecordSwitch.Find(field, start, _roles);
        var cases = choice?.Cases ?? [];

        // All record tables are named before any child table, which must not take one of their names.
        var ownName = _tableNames.Take(_records.Name, "records");
        var caseNames = new Dictionary<UserType, string>();
        foreach (var type in cases)
        {
            caseNames[type] = _tableNames.Take(type.Table.Name ?? type.Name, type.ToString());
        }

        var omitted = cases.Where(type => type.Table.IsOmitted).ToList();
        _omitsRecords = omitted.Count > 0;
        var header = HasHeader() ? MapHeader() : null;
        var byType = cases.Except(omitted).ToDictionary(type => type, type => MapRecord(caseNames[type], type));
        var needsOwnTable = choice is not { IsExhaustive: true } || byType.Count == 0;
        var own = needsOwnTable ? MapRecord(ownName, type: null) : null;
        var rows = new RowChoice(byType, own) { Omitted = omitted };
        return new TableMap(_tables, header, choice?.Path, rows, _stored, _options);

        RowShape MapRecord(string name, UserType? type)
        {
            var comment = type?.Doc ?? field.Doc ?? (field.Reading as UserReading)?.Type.Doc;
            var spot = new TableSpot(name, TableKind.Record, type?.Position ?? field.Position, comment);
            var taken = choice is null ? null : new TakenCase(choice.Path.Steps, type);
            return Build(spot, drafter => drafter.OfRecord(field, start, taken));
        }
    }

    /// <summary>Whether anything is read or stored beside the records and the fields that lead to them.</summary>
    private bool HasHeader()
    {
        var beside = _records.Containers.Append(_records.Field).SelectMany(FieldsBeside);
        return _records.Kind == StreamKind.Declared
            && beside.Any(other => other.Kind == FieldKind.Sequence || _roles.IsStored(other));

        static IEnumerable<Field> FieldsBeside(Field step) => step.Owner.Fields.Where(other => other != step);
    }

    private RowShape MapHeader()
    {
        var spot = new TableSpot(HeaderName, TableKind.Header, _records.Top.Position, _records.Top.Doc);
        return Build(spot, drafter => drafter.OfHeader(_records));
    }

    /// <summary>Adds a table, and then its child tables.</summary>
    private RowShape Build(TableSpot spot, Func<RowDrafter, RowDraft> draftWith)
    {
        var draft = FindFittingDraft(spot, draftWith) ?? throw TooWide(spot);
        var table = _tables.Add(id => new Table
        {
            Id = id,
            Name = spot.Name,
            Kind = spot.Kind,
            Parent = spot.Parent,
            Comment = spot.Comment,
            HasOmittedSiblings = _omitsRecords && spot.Kind == TableKind.Record,
            IsMadeOnDemand = _records.Top.TopLevel.HasEmptyTables == false,
            Columns = TableColumns.Of(spot, draft.Columns, _options),
        });

        // With too many tables this attempt is given up anyway.
        var childDrafts = _tables.Count > MaxTables ? [] : draft.Children;
        var children = childDrafts.ConvertAll(child => MapChild(child, spot, table));
        return new RowShape(table, [.. draft.Columns.Select(column => column.Cell)], children);
    }

    private RowDraft? FindFittingDraft(TableSpot spot, Func<RowDrafter, RowDraft> draftWith)
    {
        foreach (var nesting in Nestings)
        {
            var drafter = new RowDrafter(_roles, _cells, _stored)
            {
                MaxNesting = nesting,
                AllowsChildren = spot.Depth < ChildDepth,
            };
            var draft = draftWith(drafter);
            if (!draft.IsHopeless && RowWidth.Fits(draft.Columns, spot.Indexes.Count + ReservedColumns))
            {
                return draft;
            }
        }

        return null;
    }

    private ChildShape MapChild(ChildDraft child, TableSpot parentSpot, Table parent)
    {
        var field = child.Field;
        var isRepeated = field.Repeat != Repeat.None;
        var label = child.Label.OrNameOf(field);
        var stem = field.Table.Name ?? SqlNames.Join(parent.Name, label.Name);
        var start = child.Path.Restart();

        var byType = new Dictionary<UserType, RowShape>();
        foreach (var type in child.Types)
        {
            byType[type] = Build(SpotFor(NameFor(type), type), drafter => drafter.OfType(type, start));
        }

        var other = child.HasOther ? Build(SpotFor(stem, type: null), drafter => drafter.OfScalar(field, start)) : null;
        return new ChildShape(child.Path, isRepeated, new RowChoice(byType, other));

        string NameFor(UserType type) =>
            field.Reading is SwitchReading
                ? type.Table.Name ?? SqlNames.Join(stem, type.Name)
                : field.Table.Name ?? type.Table.Name ?? stem;

        TableSpot SpotFor(string wanted, UserType? type)
        {
            var name = _tableNames.Take(wanted, $"{parent.Name}/{label.Path}:{type?.Name}");
            return new TableSpot(name, TableKind.Child, field.Position, field.Doc ?? type?.Doc)
            {
                Parent = parent,
                Depth = parentSpot.Depth + 1,
                IsRepeated = isRepeated,
                Indexes = isRepeated ? [.. parentSpot.Indexes, label] : parentSpot.Indexes,
            };
        }
    }
}

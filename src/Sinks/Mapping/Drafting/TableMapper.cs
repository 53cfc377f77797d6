using Ingest.Parsers.Analysis;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;

namespace Ingest.Sinks.Mapping.Drafting;

/// <summary>Maps a layout to tables, by the rules in docs/reference/mapping.md.</summary>
internal sealed class TableMapper
{
    public const int MaxChildDepth = 4;
    public const int MaxTables = 500;

    /// <summary>Tables that are made on demand cost little while they are empty, so there may be more.</summary>
    public const int MaxChildTablesOnDemand = 5000;

    /// <summary>
    /// Room that every table keeps for its two first keys, and for the four columns that a Kafka pipeline may add, so
    /// that files and topics can share it.
    /// </summary>
    private const int ReservedColumns = 2 + 4;

    /// <summary>The levels of nested types to flatten, tried in turn until a table is narrow enough.</summary>
    private static readonly int[] Nestings = [32, 8, 4, 3, 2, 1, 0];

    private readonly RecordStream _records;
    private readonly MappingParts _parts;

    /// <summary>Null unless the layout is a payload's.</summary>
    private readonly PayloadFrame? _frame;

    /// <summary>They join the catalog only if this attempt is the one that is kept.</summary>
    private readonly List<Table> _tables = [];
    private readonly HashSet<Field> _stored = [];
    private readonly List<PayloadSite> _sites = [];
    private readonly TableNames _names;
    private bool _omitsRecords;
    private RowShape? _blocks;
    private int _childCount;
    private int _eagerCount;
    private bool _wantsChildren;

    private TableMapper(RecordStream records, MappingParts parts, PayloadFrame? frame)
    {
        _records = records;
        _parts = parts;
        _frame = frame;
        HashSet<string> foreignNames = frame is null
            ? []
            : [TableNames.Header, .. parts.Tables.Select(each => each.Name)];
        _names = new TableNames(records.Top.Name, foreignNames);
    }

    /// <summary>What would be a child table below this depth is stored as jsonb.</summary>
    private int ChildDepth { get; init; }

    /// <summary>A payload is read whole, so its blocks are its records.</summary>
    private RecordStream Stored => _frame is null ? _records.Innermost : _records;

    private bool HasTooManyTables => _eagerCount > MaxTables || _childCount > MaxChildTablesOnDemand;

    public static TableMap Map(Layout layout, RecordStream records, MappingOptions options)
    {
        var parts = new MappingParts(layout, options, records.InBlocks?.Ways);
        var (mapper, tops) = MapDeepest(records, parts, frame: null);
        new PayloadMapper(layout, parts, mapper._sites).Map();

        var matches = new PayloadMatches(layout.Payloads.Count);
        return new TableMap(parts.Tables, tops.Header, tops.Switch, tops.Rows, parts.Stored, parts.Options, matches)
        {
            Blocks = mapper._blocks,
        };
    }

    /// <summary>Adds the tables of a payload's layout to those that there are.</summary>
    public static LayoutTables MapPayload(RecordStream records, MappingParts parts, PayloadFrame frame) =>
        MapDeepest(records, parts, frame).Tops;

    /// <summary>Maps a layout with as many levels of child tables as there is room for.</summary>
    private static (TableMapper Mapper, LayoutTables Tops) MapDeepest(
        RecordStream records,
        MappingParts parts,
        PayloadFrame? frame
    )
    {
        for (var depth = MaxChildDepth; ; depth--)
        {
            var mapper = new TableMapper(records, parts, frame) { ChildDepth = depth };
            var tops = mapper.Map();
            if (parts.Cells.Problems is { Count: > 0 } problems)
            {
                var inOrder = problems.OrderBy(problem => (problem.Position.File, problem.Position.Line));
                throw new DiagnosticException([.. inOrder]);
            }

            if (!mapper.HasTooManyTables || !mapper._wantsChildren)
            {
                mapper._tables.ForEach(table => parts.Tables.Add(_ => table));
                parts.Stored.UnionWith(mapper._stored);
                return (mapper, tops);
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

    private LayoutTables Map()
    {
        var field = Stored.Field;
        var start = new FieldPath([], field.Conversion.IsLenient ? 0 : FieldPath.NotLenient);
        var choice = RecordSwitch.Find(field, start, _parts.Roles);
        var cases = choice?.Cases ?? [];

        // All record tables are named before any child table, which must not take one of their names.
        var ownName = _names.Take(Stored.Name, "records");
        var blocksName = HasBlockTable() ? _names.Take(_records.Name, "blocks") : null;
        var caseNames = new Dictionary<UserType, string>();
        foreach (var type in cases)
        {
            caseNames[type] = _names.Take(type.Table.Name ?? type.Name, type.ToString());
        }

        var omitted = cases.Where(type => type.Table.IsOmitted).ToList();
        _omitsRecords = omitted.Count > 0;
        var header = HasHeader() ? MapHeader() : null;
        _blocks = blocksName is null ? null : MapBlocks(blocksName);
        var byType = cases.Except(omitted).ToDictionary(type => type, type => MapRecord(caseNames[type], type));
        var own = NeedsOwnTable(choice) || byType.Count == 0 ? MapRecord(ownName, type: null) : null;
        var rows = new RowChoice(byType, own) { Omitted = omitted };
        return new LayoutTables(_records, header, choice?.Path, rows);

        RowShape MapRecord(string name, UserType? type)
        {
            var comment = type?.Doc ?? field.Doc ?? (field.Reading as UserReading)?.Type.Doc;
            var spot = new TableSpot(name, TableKind.Record, type?.Position ?? field.Position, comment);
            var taken = choice is null ? null : new TakenCase(choice.Path.Steps, type);
            var placed = _frame?.PlaceRecords(spot, _records) ?? spot with { ColumnsAbove = [] };
            return Build(placed with { Type = type }, drafter => drafter.OfRecord(field, start, taken));
        }
    }

    /// <summary>A payload that is only an unlisted case, as a CAN frame may be, adds nothing to its row.</summary>
    private bool NeedsOwnTable(RecordSwitch? choice)
    {
        var isWholePayload = _frame is not null && _records.Kind == StreamKind.WholeInput;
        return choice is null || !(choice.IsExhaustive || (isWholePayload && choice.IsAllThatIsRead));
    }

    /// <summary>Whether anything is read or stored beside the records and the fields that lead to them.</summary>
    private bool HasHeader()
    {
        var beside = _records.Containers.Append(_records.Field).SelectMany(FieldsBeside);
        return _records.Kind == StreamKind.Declared
            && beside.Any(other => other.Kind == FieldKind.Sequence || _parts.Roles.IsStored(other));

        static IEnumerable<Field> FieldsBeside(Field step) => step.Owner.Fields.Where(other => other != step);
    }

    private RowShape MapHeader()
    {
        var spot = new TableSpot(TableNames.Header, TableKind.Header, _records.Top.Position, _records.Top.Doc);
        if (_frame is not null)
        {
            spot = _frame.Place(spot) with { Name = _names.Take(spot.Name, path: spot.Name) };
        }

        return Build(spot, drafter => drafter.OfHeader(_records));
    }

    private bool HasBlockTable() =>
        Stored != _records
        && !_records.Field.Table.IsOmitted
        && !_records.Field.UserTypes().All(_parts.Roles.LacksTable);

    private RowShape MapBlocks(string name)
    {
        var field = _records.Field;
        var comment = field.Doc ?? (field.Reading as UserReading)?.Type.Doc;
        var spot = new TableSpot(name, TableKind.Record, field.Position, comment) { HoldsBlocks = true };
        return Build(spot, drafter => drafter.OfRecord(field, new FieldPath([]), taken: null));
    }

    /// <summary>Adds a table, and then its child tables.</summary>
    private RowShape Build(TableSpot spot, Func<RowDrafter, RowDraft> draftWith)
    {
        var draft = FindFittingDraft(spot, draftWith) ?? throw TooWide(spot);
        var table = new Table
        {
            Id = _parts.Tables.Count + _tables.Count,
            Name = spot.Name,
            Kind = spot.Kind,
            Parent = spot.Parent,
            Comment = spot.Comment,
            HoldsBlocks = spot.HoldsBlocks,
            HasOmittedSiblings = _omitsRecords && spot.Kind == TableKind.Record,
            IsMadeOnDemand = IsMadeOnDemand(spot),
            IsTopOfPayload = spot.Carried is not null,
            Columns = TableColumns.Of(spot, draft, _parts.Options),
        };
        _tables.Add(table);
        _eagerCount += table.IsMadeOnDemand ? 0 : 1;
        _wantsChildren |= draft.Children.Count > 0;
        Cell[] cells = [.. draft.Columns.Select(column => column.Cell)];
        var inScope = spot with { ColumnsAbove = ColumnsInScope(spot, table, cells) };

        // With too many tables this attempt is given up anyway.
        var childDrafts = HasTooManyTables ? [] : draft.Children;
        var children = childDrafts.ConvertAll(child => MapChild(child, inScope, table));
        var row = new RowShape(table, cells, children);
        _sites.AddRange(draft.Payloads.Select(bytes => new PayloadSite(bytes, spot, row, inScope.ColumnsAbove!)));
        return row;
    }

    private bool IsMadeOnDemand(TableSpot spot)
    {
        var hasEmptyTables = spot.Type?.HasEmptyTables ?? _records.Top.TopLevel.HasEmptyTables;
        return _frame is not null || spot.Parent is { IsMadeOnDemand: true } || hasEmptyTables == false;
    }

    /// <summary>The columns that a payload in this table's rows, or in those of its child tables, may carry.</summary>
    private static List<OuterColumn>? ColumnsInScope(TableSpot spot, Table table, Cell[] cells)
    {
        if (spot.ColumnsAbove is not { } above)
        {
            return null;
        }

        var columns = table.Columns.Where(column => !column.IsKey);
        var own = columns.Zip(cells, (column, cell) => new OuterColumn(column, new CarriedCell(cell, spot.Depth)));
        return [.. own.Where(outer => outer.Column.Name != Table.RawColumn), .. above];
    }

    private RowDraft? FindFittingDraft(TableSpot spot, Func<RowDrafter, RowDraft> draftWith)
    {
        foreach (var nesting in Nestings)
        {
            var drafter = new RowDrafter(_parts.Roles, _parts.Cells, _stored)
            {
                MaxNesting = nesting,
                AllowsChildren = spot.Depth < ChildDepth,
                Payloads = spot.ColumnsAbove is null ? null : _parts.Payloads,
                KeepsRawRecord = _frame is null,
            };
            var draft = draftWith(drafter);
            var addedCount = spot.Indexes.Count + (spot.Carried?.Count ?? 0) + Math.Min(draft.Payloads.Count, 1);
            if (!draft.IsHopeless && RowWidth.Fits(draft.Columns, addedCount + ReservedColumns))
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
            var name = _names.Take(wanted, $"{parent.Name}/{label.Path}:{type?.Name}");
            _childCount++;
            return new TableSpot(name, TableKind.Child, field.Position, field.Doc ?? type?.Doc)
            {
                Parent = parent,
                HasOuterParent = parentSpot.IsOuter,
                Type = type,
                Depth = parentSpot.Depth + 1,
                IsRepeated = isRepeated,
                ColumnsAbove = child.Path.IsAlias ? null : parentSpot.ColumnsAbove,
                Indexes = isRepeated ? [.. parentSpot.Indexes, label] : parentSpot.Indexes,
            };
        }
    }
}

using Ingest.Parsers.Analysis;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;
using Ingest.Parsers.Text;

namespace Ingest.Sinks.Mapping;

/// <summary>Maps a layout to tables, by the rules in docs/reference/mapping.md.</summary>
internal sealed class TableMapper
{
    public const int MaxChildDepth = 4;
    public const int MaxTables = 500;
    private const string HeaderName = "header";

    /// <summary>
    /// Room that every table keeps for the columns of a Kafka pipeline, so that files and topics can share it.
    /// </summary>
    private const int MessageColumnRoom = 4;

    /// <summary>The levels of nested types to flatten, tried in turn until a table is narrow enough.</summary>
    private static readonly int[] Nestings = [32, 8, 4, 3, 2, 1, 0];

    private readonly RecordStream _records;
    private readonly MappingOptions _options;
    private readonly FieldRoles _roles;
    private readonly CellFactory _cells;
    private readonly int _childDepth;
    private readonly TableCatalog _tables = new();
    private readonly HashSet<Field> _stored = [];
    private readonly SqlNames _tableNames = new([HeaderName]);
    private bool _omitsRecords;

    private TableMapper(
        RecordStream records,
        MappingOptions options,
        FieldRoles roles,
        CellFactory cells,
        int childDepth
    ) => (_records, _options, _roles, _cells, _childDepth) = (records, options, roles, cells, childDepth);

    public static TableMap Map(Layout layout, RecordStream records, MappingOptions options)
    {
        var (roles, cells) = (new FieldRoles(layout), new CellFactory(layout));
        for (var childDepth = MaxChildDepth; ; childDepth--)
        {
            var map = new TableMapper(records, options, roles, cells, childDepth).Map();
            if (cells.Problems.Count > 0)
            {
                throw new DiagnosticException([
                    .. cells.Problems.OrderBy(problem => (problem.Position.File, problem.Position.Line)),
                ]);
            }

            if (map.Tables.Count <= MaxTables || childDepth == 0)
            {
                return map;
            }
        }
    }

    private TableMap Map()
    {
        var field = _records.Field;
        var start = new FieldPath([], field.Conversion.IsLenient ? 0 : int.MaxValue);
        var split = RowDrafter.WantsJson(field) ? null : FindSwitch(field, start, []);
        var splitField = split?.Steps is [.., var last] ? last : field;
        var cases = split is null ? [] : RowDrafter.StructuresOf(splitField);

        // All record tables are named before any child table, which must not take one of their names.
        var ownName = _tableNames.Take(_records.Name, "records");
        var caseNames = cases.ToDictionary(
            type => type,
            type => _tableNames.Take(type.Table.Name ?? type.Name, type.ToString())
        );
        var omitted = cases.Where(type => type.Table.IsOmitted).ToList();
        _omitsRecords = omitted.Count > 0;
        var header = MapHeader();
        RowShape MapRecord(string name, UserType? type) =>
            Build(
                new TableSpot(
                    name,
                    TableKind.Record,
                    type?.Position ?? field.Position,
                    type?.Doc ?? field.Doc ?? (field.Reading as UserReading)?.Type.Doc
                ),
                nesting =>
                    Drafter(nesting, 0, split is null ? null : (split.Steps, type))
                        .OfItem(field, start, "", onlyScalars: false)
            );

        var byType = cases.Except(omitted).ToDictionary(type => type, type => MapRecord(caseNames[type], type));
        var isExhaustive =
            split is not null
            && splitField.Reading is SwitchReading { Cases: [.., { Case: null }] }
            && !split.IsLenient
            && splitField
                .Reading.Alternatives()
                .All(reading => reading is UserReading { Type.Intrinsic: Intrinsic.None })
            && split.Steps.All(step => step.If is null && !step.IsInstance);
        var own = isExhaustive && byType.Count > 0 ? null : MapRecord(ownName, null);
        return new TableMap(
            _tables,
            header,
            split,
            new RowChoice(byType, own) { Omitted = omitted },
            _stored,
            _options
        );
    }

    private RowShape? MapHeader()
    {
        var path = _records.Containers.Append(_records.Field).ToList();
        var hasHeader =
            _records.Kind == StreamKind.Declared
            && path.Any(step =>
                step.Owner.Fields.Any(other =>
                    other != step && (other.Kind == FieldKind.Sequence || _roles.IsStored(other))
                )
            );
        return !hasHeader
            ? null
            : Build(new TableSpot(HeaderName, TableKind.Header, _records.Top.Position, _records.Top.Doc), nesting =>
                new RowDrafter(_roles, _cells, _stored)
                {
                    MaxNesting = nesting,
                    AllowsChildren = _childDepth > 0,
                    Around = _records,
                }.OfType(_records.Top, new FieldPath([]), "")
            );
    }

    /// <summary>The first switch between user types that plain nesting reaches.</summary>
    private FieldPath? FindSwitch(Field field, FieldPath path, HashSet<UserType> seen)
    {
        if (field.Reading is SwitchReading)
        {
            return RowDrafter.StructuresOf(field).Count > 0 ? path : null;
        }

        if (
            field.Reading is not UserReading { Type: { Intrinsic: Intrinsic.None } type }
            || (path.Steps.Count > 0 && _roles.IsRecursive(type))
            || !seen.Add(type)
        )
        {
            return null;
        }

        return type
            .Fields.Where(inner =>
                inner.Repeat == Repeat.None && _roles.IsStored(inner) && !RowDrafter.WantsJson(inner)
            )
            .Select(inner => FindSwitch(inner, path.Then(inner), seen))
            .FirstOrDefault(found => found is not null);
    }

    private RowDrafter Drafter(int nesting, int depth, (IReadOnlyList<Field>, UserType?)? split = null) =>
        new(_roles, _cells, _stored)
        {
            MaxNesting = nesting,
            AllowsChildren = depth < _childDepth,
            Switch = split,
        };

    private RowShape Build(TableSpot spot, Func<int, RowDraft> draftAt)
    {
        var keys = KeysOf(spot);
        var draft = Nestings
            .Select(draftAt)
            .FirstOrDefault(attempt => attempt.Fits(spot.Indexes.Count + 2 + MessageColumnRoom))
            ?? throw new DiagnosticException(
                spot.Position,
                $"table '{spot.Name}' is too wide for PostgreSQL, "
                    + $"which takes {RowDraft.MaxColumns} columns and {RowDraft.MaxRowBytes} bytes a row; "
                    + "leave fields out with '-column: "
                    + "false', make a run of like fields one repeated field, or move some into a nested type."
            );

        var trailing = spot.Kind == TableKind.Child ? [] : _options.MessageColumns;
        var table = _tables.Add(id => new Table
        {
            Id = id,
            Name = spot.Name,
            Kind = spot.Kind,
            Parent = spot.Parent,
            Comment = spot.Comment,
            HasOmittedSiblings = _omitsRecords && spot.Kind == TableKind.Record,
            Columns = [.. keys, .. NameColumns(draft.Columns, keys.Concat(trailing)), .. trailing],
        });
        var children =
            _tables.Count > MaxTables ? [] : draft.Children.Select(child => MapChild(child, spot, table)).ToList();
        return new RowShape(table, [.. draft.Columns.Select(column => column.Cell)], children);
    }

    private List<Column> KeysOf(TableSpot spot)
    {
        List<Column> keys = [.. _options.Keys.Columns];
        var names = new SqlNames([]);
        keys.AddRange(
            spot.Indexes.Select(
                (index, level) =>
                    KeyShape.Key(
                        names.Take(
                            spot.IsRepeated && level == spot.Indexes.Count - 1 ? "_index" : $"_{index.Name}_index",
                            index.Path
                        ),
                        ColumnType.Integer
                    )
            )
        );
        return keys;
    }

    private static Column[] NameColumns(List<ColumnDraft> drafts, IEnumerable<Column> others)
    {
        var names = new SqlNames(others.Select(column => column.Name).Append(Table.PositionColumn));
        var columns = new Column[drafts.Count];

        // Common fields choose first, so that they have one name in the tables of all cases.
        foreach (var (index, draft) in drafts.Index().OrderBy(entry => entry.Item.Label.LongName is not null))
        {
            var label = draft.Label;
            var wanted = SqlNames.ForColumn(Accents.Compose(label.Name));
            var spare =
                label.LongName is { } longName && longName != label.Name && longName.Length < 32
                    ? longName
                    : SqlNames.Spare(wanted, label.Path);
            var name = names.Take(names.IsFree(wanted) ? wanted : label.LongName ?? wanted, label.Path);
            columns[index] = new Column(name, draft.Type, label.Path, spare, Comment: draft.Comment);
        }

        return columns;
    }

    private ChildShape MapChild(ChildDraft child, TableSpot parentSpot, Table parent)
    {
        var field = child.Field;
        var isRepeated = field.Repeat != Repeat.None;
        var label = child.Label.Name.Length == 0 ? child.Label with { Name = field.Name } : child.Label;
        var stem = field.Table.Name ?? SqlNames.Join(parent.Name, label.Name);
        TableSpot Spot(string wanted, UserType? type) =>
            new(
                _tableNames.Take(wanted, $"{parent.Name}/{label.Path}:{type?.Name}"),
                TableKind.Child,
                field.Position,
                field.Doc ?? type?.Doc
            )
            {
                Parent = parent,
                Depth = parentSpot.Depth + 1,
                IsRepeated = isRepeated,
                Indexes = isRepeated ? [.. parentSpot.Indexes, label] : parentSpot.Indexes,
            };

        string NameFor(UserType type) =>
            field.Reading is SwitchReading
                ? type.Table.Name ?? SqlNames.Join(stem, type.Name)
                : field.Table.Name ?? type.Table.Name ?? stem;
        var start = child.Path.Restart();
        var byType = child.Types.ToDictionary(
            type => type,
            type =>
                Build(Spot(NameFor(type), type), nesting =>
                    Drafter(nesting, parentSpot.Depth + 1).OfType(type, start, "")
                )
        );
        var other = child.HasOther
            ? Build(Spot(stem, null), nesting =>
                Drafter(nesting, parentSpot.Depth + 1).OfItem(field, start, "", onlyScalars: true)
            )
            : null;
        return new ChildShape(child.Path, isRepeated, new RowChoice(byType, other));
    }

    /// <summary>Where a table stands among the others.</summary>
    private sealed record TableSpot(string Name, TableKind Kind, SourcePosition Position, string? Comment)
    {
        public Table? Parent { get; init; }

        public int Depth { get; init; }

        public bool IsRepeated { get; init; }

        /// <summary>The repeated fields from the record down to this table.</summary>
        public IReadOnlyList<Label> Indexes { get; init; } = [];
    }
}

using Ingest.Formats.Importing.Cobol.Items;
using Ingest.Formats.Importing.Cobol.Options;
using Ingest.Formats.Importing.Ksy;

namespace Ingest.Formats.Importing.Cobol.Records;

/// <summary>
/// Turns one measured record into types of a layout: a type for each group, and an overlay for each REDEFINES.
/// </summary>
/// <param name="mayBeShort">The record's stream can end early, and what lies beyond its end is NULL.</param>
internal sealed class CobolRecordWriter(
    KsyLayout layout,
    ElementaryFields fields,
    CobolOptions options,
    DataItem record,
    bool mayBeShort
)
{
    private readonly bool _storesOnlyUsedSlots = options.StoresOnlyUsedSlots ?? options.Descriptor is not null;

    private readonly ShortRecords _shortRecords = new(options);

    /// <summary>The ids that lead from the record's type to each item written so far.</summary>
    private readonly OrderedDictionary<DataItem, string[]> _paths = [];

    /// <summary>A table has left out its unused slots, so the offsets of what follows it depend on the data.</summary>
    public bool IsVariable { get; private set; }

    public KsyType Write()
    {
        var type = layout.AddType(record.ToString(), record.Doc);
        var scope = new TypeScope(type, Path: []) { MayBeShort = mayBeShort };
        if (record is { IsGroup: true, Occurs: null })
        {
            WriteGroup(record, scope);
        }
        else
        {
            WriteItem(record, scope);
        }

        return type;
    }

    private static bool IsUnused(DataItem item) =>
        item.Subtree.All(entry => entry.Name is null && entry.DependingOn.Count == 0);

    private void WriteGroup(DataItem group, TypeScope scope)
    {
        var end = group.Offset;
        foreach (var area in group.Areas())
        {
            Pad(scope, end, area[0].Offset, "slack bytes");
            end = area.Max(item => item.End);
            switch (area.FindAll(item => !IsUnused(item)))
            {
                case []:
                    var doc = area[0].Doc?.Replace('\n', ' ');
                    Pad(scope, area[0].Offset, end, doc is null ? "FILLER" : $"FILLER: {doc}");
                    break;
                case [var only] when area.Count == 1:
                    WriteItem(only, scope);
                    break;
                case var named:
                    WriteOverlay(named, area[0].Offset, end, scope);
                    break;
            }
        }

        Pad(scope, end, group.Offset + group.Bytes, "slack bytes");
    }

    private void Pad(TypeScope scope, long start, long end, string comment)
    {
        if (end > start)
        {
            scope.Type.Sequence.Add(Cut(KsyField.Padding(end - start, comment), scope, start, end));
        }
    }

    private void WriteOverlay(List<DataItem> items, long start, long end, TypeScope scope)
    {
        var id = scope.Ids.Claim($"{items[0]}_overlay");
        var overlay = new TypeScope(layout.AddType(id), [.. scope.Path, id])
        {
            Start = start,
            MayBeShort = IsGuarded(scope),
            IsOverlay = true,
            IsLenient = true,
        };
        var wasVariable = IsVariable;
        foreach (var item in items)
        {
            WriteItem(item, overlay);
            IsVariable = wasVariable;
        }

        var field = KsyField.OfType(overlay.Type.Name).Named(id).With("size", end - start);
        scope.Type.Sequence.Add(Cut(field, scope, start, end).Unprefixed().With("-lenient", true));
    }

    private void WriteItem(DataItem item, TypeScope scope)
    {
        var id = scope.Ids.Claim(item.ToString());
        if (item.VarcharLength is { } length)
        {
            WriteVarchar(item, id, fields.ValueOf(length, _paths[length][^1]), scope);
        }
        else if (item.DependingOn.Count > 0)
        {
            WriteCountedTable(item, id, scope);
        }
        else
        {
            var field = FieldOf(item, id, scope);
            Add(WithExtent(field, item, scope), item, scope);
        }
    }

    /// <summary>The field for one occurrence. For a group, this writes the items beneath it.</summary>
    private KsyField FieldOf(DataItem item, string id, TypeScope scope)
    {
        var field = item.IsGroup ? GroupField(item, id, scope) : fields.Read(item).Field;
        _paths[item] = [.. scope.Path, id];
        return field.Named(id, item.Doc);
    }

    /// <summary>Says how often the field occurs, and how much of it a short record has.</summary>
    private KsyField WithExtent(KsyField field, DataItem item, TypeScope scope)
    {
        if (item.Occurs is { } occurs)
        {
            var start = item.Offset - scope.Start;
            return IsGuarded(scope) ? _shortRecords.CutTable(field, item, start) : field.Repeated(occurs);
        }

        if (ShortRecords.CanBeCut(item))
        {
            return Cut(field, scope, item.Offset, item.End);
        }

        return item.IsGroup ? field : field.With("if", Reaches(item.End, scope));
    }

    private static void Add(KsyField field, DataItem item, TypeScope scope)
    {
        if (scope.IsOverlay)
        {
            scope.Type.Instances.Add(field.With("pos", item.Offset - scope.Start));
        }
        else
        {
            scope.Type.Sequence.Add(field);
        }
    }

    private void WriteCountedTable(DataItem table, string id, TypeScope scope)
    {
        // These come first, as a table within this one makes the offsets after it vary.
        var hasStart = Reaches(table.Offset, scope);
        var hasEnd = Reaches(table.End, scope);
        var count = CountOf(table, id, scope);
        var field = FieldOf(table, id, scope).Repeated(count).With("if", hasStart);
        if (scope.IsOverlay)
        {
            Add(field, table, scope);
            return;
        }

        var sequence = scope.Type.Sequence;
        if (!_storesOnlyUsedSlots)
        {
            var unused = KsyField.OfSize($"({table.Occurs} - {count}) * {table.Bytes}").Commented("unused slots");
            sequence.AddRange(field, unused.With("if", hasEnd));
            return;
        }

        if (options.Descriptor is null)
        {
            sequence.Add(KsyField.Check($"{count} <= {table.Occurs}", $"the count of {table} is above {table.Occurs}"));
        }

        sequence.Add(field);
        IsVariable = true;
    }

    private KsyField GroupField(DataItem group, string id, TypeScope scope)
    {
        var hasOwnStream = IsGuarded(scope) && _shortRecords.MayEndInOccurrence(group);
        var inner = scope with
        {
            Type = layout.AddType(group.ToString()),
            Path = [.. scope.Path, id],
            Start = hasOwnStream ? group.Offset : scope.Start,
            MayBeShort = hasOwnStream || (scope.MayBeShort && group.Occurs is null),
            IsOverlay = false,
            Ids = new NameScope(),
        };
        WriteGroup(group, inner);
        var field = KsyField.OfType(inner.Type.Name);
        var isUnprefixed = group.Name is null || group.IsUnprefixed || options.HasShortNames;
        return group.Occurs is null && isUnprefixed ? field.Unprefixed() : field;
    }

    /// <summary>What lies past the length is left over from earlier texts.</summary>
    /// <param name="length">An expression for the number of characters.</param>
    private void WriteVarchar(DataItem item, string id, string length, TypeScope scope)
    {
        var start = item.Offset - scope.Start;
        var end = start + item.Bytes;
        var characters = item.Picture!.Positions;
        var present = Reaches(item.Offset, scope);
        var used = scope.Ids.Claim($"len_{id}_bytes");
        var size = item.Bytes == characters ? length : $"({length}) * 2";
        scope.Type.Instances.Add(KsyField.Computed(used, size).With("if", present));
        if (!scope.IsLenient)
        {
            var reason = $"the length in {item.VarcharLength} is not between 0 and {characters}";
            scope.Type.Sequence.Add(
                KsyField.Check($"{length} >= 0 and {length} <= {characters}", reason).With("if", present)
            );
        }

        var room = layout.AddType($"{item}_room");
        var fits = scope.IsLenient ? $"_parent.{used} >= 0 and _parent.{used} <= _io.size" : null;
        room.Sequence.Add(fields.Read(item).Field.Named(id, item.Doc).With("size", $"_parent.{used}").With("if", fits));

        var field = KsyField.OfType(room.Name).Named(id).With("size", item.Bytes).With("if", present).Unprefixed();
        if (options.StoresOnlyUsedText == true && !scope.IsLenient)
        {
            field = field.With("size", used);
            IsVariable = true;
        }
        else if (present is not null)
        {
            field = field.With("size", $"_io.size < {end} ? _io.size - {start} : {item.Bytes}");
        }

        scope.Type.Sequence.Add(field);
    }

    /// <summary>Whether fields must check that the record reaches them. That needs their offsets to be fixed.</summary>
    private bool IsGuarded(TypeScope scope) => scope.MayBeShort && !IsVariable;

    /// <summary>The condition that the record reaches an offset; null if there is no need for one.</summary>
    private string? Reaches(long offset, TypeScope scope) =>
        IsGuarded(scope) ? $"_io.size >= {offset - scope.Start}" : null;

    private KsyField Cut(KsyField field, TypeScope scope, long start, long end) =>
        IsGuarded(scope) ? ShortRecords.Cut(field, start - scope.Start, end - scope.Start) : field;

    /// <summary>Adds an instance for the number of occurrences, and gives its id.</summary>
    private string CountOf(DataItem table, string id, TypeScope scope)
    {
        var counter = TableCounters.Find(table, _paths.Keys);
        var value = fields.ValueOf(counter, scope.PathTo(_paths[counter]));
        var count = scope.Ids.Claim($"num_{id}");

        // Where another form of the record holds the bytes, the counter may have any value.
        var fits = $"{value} >= 0 and {value} <= {table.Occurs}";
        if (IsGuarded(scope) && table.Subtree.Skip(1).All(item => item.DependingOn.Count == 0))
        {
            fits += $" and ({value}) * {table.Bytes} <= _io.size - {table.Offset - scope.Start}";
        }

        var inRange = scope.IsLenient ? $"{fits} ? {value} : 0" : value;
        scope.Type.Instances.Add(KsyField.Computed(count, inRange).Commented($"the value of {counter}"));
        return count;
    }
}

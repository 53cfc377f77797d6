using Ingest.Formats.Importing.Ksy;

namespace Ingest.Formats.Importing.Cobol;

/// <summary>
/// Turns one measured record into types of a layout: a type for each group, and an overlay for each REDEFINES.
/// </summary>
/// <param name="mayBeShort">The record's stream can end early, and what lies beyond its end is NULL.</param>
internal sealed class CobolRecordWriter(
    KsyLayout layout,
    CobolStorage storage,
    CobolOptions options,
    DataItem record,
    bool mayBeShort
)
{
    private readonly bool _storesOnlyUsedSlots = options.StoresOnlyUsedSlots ?? options.Descriptor is not null;

    /// <summary>The ids that lead from the record's type to each item written so far.</summary>
    private readonly OrderedDictionary<DataItem, string[]> _paths = [];

    /// <summary>A table has left out its unused slots, so the offsets of what follows it depend on the data.</summary>
    public bool IsVariable { get; private set; }

    public KsyType Write()
    {
        var type = layout.AddType(record.ToString(), record.Doc);
        var scope = new Scope(type, [], 0, mayBeShort, IsOverlay: false, new NameScope());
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

    private void WriteGroup(DataItem group, Scope scope)
    {
        var end = group.Offset;
        foreach (var area in group.Areas())
        {
            Pad(scope, end, area[0].Offset, "slack bytes");
            end = area.Max(item => item.Offset + item.TotalBytes);
            switch (area.FindAll(item => !IsUnused(item)))
            {
                case []:
                    Pad(
                        scope,
                        area[0].Offset,
                        end,
                        area[0].Doc is { } doc ? $"FILLER: {doc.Replace('\n', ' ')}" : "FILLER"
                    );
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

    private void Pad(Scope scope, long start, long end, string comment)
    {
        if (end > start)
        {
            scope.Type.Sequence.Add(Cut(KsyField.Padding(end - start, comment), scope, start, end));
        }
    }

    private void WriteOverlay(List<DataItem> items, long start, long end, Scope scope)
    {
        var id = scope.Ids.Claim($"{items[0]}_overlay");
        var overlay = new Scope(
            layout.AddType(id),
            [.. scope.Path, id],
            start,
            IsGuarded(scope),
            IsOverlay: true,
            new NameScope()
        )
        {
            IsLenient = true,
        };
        var wasVariable = IsVariable;
        foreach (var item in items)
        {
            WriteItem(item, overlay);
            IsVariable = wasVariable;
        }

        scope.Type.Sequence.Add(
            Cut(KsyField.OfType(overlay.Type.Name).Named(id).With("size", end - start), scope, start, end)
                .Unprefixed()
                .With("-lenient", true)
        );
    }

    private void WriteItem(DataItem item, Scope scope)
    {
        var id = scope.Ids.Claim(item.ToString());
        if (item.VarcharLength is { } length)
        {
            WriteVarchar(item, id, storage.ValueOf(length, _paths[length][^1]), scope);
            return;
        }

        var isGuarded = IsGuarded(scope);
        var count = item.DependingOn.Count > 0 ? CountOf(item, id, scope) : null;
        var field = (item.IsGroup ? GroupField(item, id, scope) : storage.Read(item).Field).Named(id, item.Doc);
        var (start, end) = (item.Offset - scope.Start, item.Offset + item.TotalBytes - scope.Start);
        _paths[item] = [.. scope.Path, id];
        field = item switch
        {
            _ when count is not null => field.Repeated(count).With("if", isGuarded ? $"_io.size >= {start}" : null),
            { Occurs: not null } when IsGuarded(scope) => CutTable(field, item, start),
            { Occurs: { } occurs } => field.Repeated(occurs),
            _ when CanBeCut(item) => Cut(field, scope, item.Offset, item.Offset + item.Bytes),
            _ => field.With("if", isGuarded && !item.IsGroup ? $"_io.size >= {end}" : null),
        };
        if (scope.IsOverlay)
        {
            scope.Type.Instances.Add(field.With("pos", start));
            return;
        }

        if (count is not null && _storesOnlyUsedSlots && options.Descriptor is null)
        {
            scope.Type.Sequence.Add(
                KsyField.Check($"{count} <= {item.Occurs}", $"the count of {item} is above {item.Occurs}")
            );
        }

        scope.Type.Sequence.Add(field);
        if (count is not null && !_storesOnlyUsedSlots)
        {
            var unused = KsyField.Empty.With("size", $"({item.Occurs} - {count}) * {item.Bytes}") with
            {
                Comment = "unused slots",
            };
            scope.Type.Sequence.Add(unused.With("if", isGuarded ? $"_io.size >= {end}" : null));
        }

        IsVariable |= count is not null && _storesOnlyUsedSlots;
    }

    private KsyField GroupField(DataItem group, string id, Scope scope)
    {
        var hasOwnStream = IsGuarded(scope) && MayEndInOccurrence(group);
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
        var isUnprefixed = group.Name is null || group.LendsFields || options.HasShortNames;
        return group.Occurs is null && isUnprefixed ? field.Unprefixed() : field;
    }

    /// <summary>What lies past the length is left over from earlier texts.</summary>
    /// <param name="length">An expression for the number of characters.</param>
    private void WriteVarchar(DataItem item, string id, string length, Scope scope)
    {
        var (start, end) = (item.Offset - scope.Start, item.Offset + item.Bytes - scope.Start);
        var characters = item.Picture!.Positions;
        var present = IsGuarded(scope) ? $"_io.size >= {start}" : null;
        var used = scope.Ids.Claim($"len_{id}_bytes");
        var size = item.Bytes == characters ? length : $"({length}) * 2";
        scope.Type.Instances.Add(KsyField.Empty.Named(used).With("value", size).With("if", present).Unstored());
        if (!scope.IsLenient)
        {
            var reason = $"the length in {item.VarcharLength} is not between 0 and {characters}";
            scope.Type.Sequence.Add(
                KsyField.Check($"{length} >= 0 and {length} <= {characters}", reason).With("if", present)
            );
        }

        var room = layout.AddType($"{item}_room");
        var fits = scope.IsLenient ? $"_parent.{used} >= 0 and _parent.{used} <= _io.size" : null;
        room.Sequence.Add(
            storage.Read(item).Field.Named(id, item.Doc).With("size", $"_parent.{used}").With("if", fits)
        );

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

    /// <summary>A record that has lost its trailing blanks may end within such an item, which is still whole.</summary>
    private static bool CanBeCut(DataItem item) =>
        item is { Picture.Kind: PictureKind.Text or PictureKind.EditedNumber, Usage: Usage.Display };

    private bool MayEndInOccurrence(DataItem table)
    {
        var hasOneSize = table.Subtree.All(item =>
            item.DependingOn.Count == 0 && (item.VarcharLength is null || options.StoresOnlyUsedText != true)
        );
        return table.Occurs is not null && table.Bytes > 0 && hasOneSize && table.Subtree.Any(CanBeCut);
    }

    /// <summary>A table keeps the occurrences that a short record has.</summary>
    private KsyField CutTable(KsyField field, DataItem table, long start)
    {
        var left = $"_io.size - {start}";
        if (MayEndInOccurrence(table))
        {
            var inOccurrence = $"{left} - _index * {table.Bytes}";
            field = field.With("size", $"{inOccurrence} < {table.Bytes} ? {inOccurrence} : {table.Bytes}");
            left += $" + {table.Bytes - 1}";
        }

        var count = $"_io.size < {start + table.TotalBytes} ? ({left}) / {table.Bytes} : {table.Occurs}";
        return field.Repeated(count).With("if", $"_io.size > {start}");
    }

    private bool IsGuarded(Scope scope) => scope.MayBeShort && !IsVariable;

    /// <summary>Text and filler keep whatever part of them a short record has.</summary>
    private KsyField Cut(KsyField field, Scope scope, long start, long end)
    {
        if (!IsGuarded(scope))
        {
            return field;
        }

        (start, end) = (start - scope.Start, end - scope.Start);
        var present = start == 0 ? "_io.size" : $"_io.size - {start}";
        return field
            .With("size", end - start == 1 ? null : $"_io.size < {end} ? {present} : {end - start}")
            .With("if", $"_io.size > {start}");
    }

    /// <summary>Adds an instance for the number of occurrences, and gives its id.</summary>
    private string CountOf(DataItem table, string id, Scope scope)
    {
        var name = table.DependingOn[0];
        var counter = _paths.Keys.LastOrDefault(item =>
            item.IsNamed(name)
            && table.DependingOn.Skip(1).All(group => item.Lineage.Any(around => around.IsNamed(group)))
        )
            ?? throw name.Error(
                $"'{table}' depends on {name}, which is no field before it in the record, "
                    + "so the file does not hold the count. "
                    + "If every slot is stored, remove DEPENDING ON in a copy of the copybook."
            );
        if (
            counter
                is { IsGroup: true }
                    or { Picture: { Kind: not PictureKind.Number } or { Scale: not 0 } }
                    or { Usage: Usage.Float or Usage.Double or Usage.National }
            || counter.Lineage.Except(table.Lineage).Any(around => around.Occurs is not null)
        )
        {
            throw name.Error($"{name} cannot count '{table}': it must be one whole number.");
        }

        var shared = scope.Path.Zip(_paths[counter]).TakeWhile(pair => pair.First == pair.Second).Count();
        var path = string.Join(
            '.',
            Enumerable.Repeat("_parent", scope.Path.Length - shared).Concat(_paths[counter][shared..])
        );
        var count = scope.Ids.Claim($"num_{id}");
        var value = storage.ValueOf(counter, path);

        // Where another form holds the bytes, the count is no count.
        var fits = $"{value} >= 0 and {value} <= {table.Occurs}";
        if (IsGuarded(scope) && table.Subtree.Skip(1).All(item => item.DependingOn.Count == 0))
        {
            fits += $" and ({value}) * {table.Bytes} <= _io.size - {table.Offset - scope.Start}";
        }

        var inRange = scope.IsLenient ? $"{fits} ? {value} : 0" : value;
        var field = KsyField.Empty.Named(count).With("value", inRange).Unstored();
        scope.Type.Instances.Add(field with { Comment = $"the value of {counter}" });
        return count;
    }

    /// <summary>A type that is being filled.</summary>
    /// <param name="Start">The offset in the record at which the type's stream begins.</param>
    private sealed record Scope(KsyType Type, string[] Path, long Start, bool MayBeShort, bool IsOverlay, NameScope Ids)
    {
        /// <summary>It lies within an overlay, so its bytes may be those of another form.</summary>
        public bool IsLenient { get; init; }
    }
}

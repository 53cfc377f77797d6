using Ingest.Parsers.Importing.Ksy;

namespace Ingest.Parsers.Importing.Cobol;

/// <summary>Turns one measured record into types of a layout: a type for each group, and an overlay for each REDEFINES.</summary>
/// <param name="mayBeShort">The record's stream can end early, and what lies beyond its end is NULL.</param>
internal sealed class CobolRecordWriter(KsyLayout layout, CobolStorage storage, CobolOptions options, DataItem record, bool mayBeShort)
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

    private static bool IsUnused(DataItem item) => item.Subtree.All(entry => entry.Name is null && entry.DependingOn.Count == 0);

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
                    Pad(scope, area[0].Offset, end, area[0].Doc is { } doc ? $"FILLER: {doc.Replace('\n', ' ')}" : "FILLER");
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
        var overlay = new Scope(layout.AddType(id), [.. scope.Path, id], start, IsGuarded(scope), IsOverlay: true, new NameScope());
        var wasVariable = IsVariable;
        foreach (var item in items)
        {
            WriteItem(item, overlay);
            IsVariable = wasVariable;
        }

        scope.Type.Sequence.Add(Cut(KsyField.OfType(overlay.Type.Name).Named(id).With("size", end - start), scope, start, end).Unprefixed().With("-lenient", true));
    }

    private void WriteItem(DataItem item, Scope scope)
    {
        var id = scope.Ids.Claim(item.ToString());
        var isGuarded = IsGuarded(scope);
        var count = item.DependingOn.Count > 0 ? CountOf(item, id, scope) : null;
        var field = (item.IsGroup ? GroupField(item, id, scope) : storage.Read(item).Field).Named(id, item.Doc);
        var (start, end) = (item.Offset - scope.Start, item.Offset + item.TotalBytes - scope.Start);
        _paths[item] = [.. scope.Path, id];
        field = item switch
        {
            _ when count is not null => field.Repeated(count).With("if", isGuarded ? $"_io.size >= {start}" : null),
            { Occurs: { } occurs } when isGuarded => field.Repeated($"_io.size < {end} ? (_io.size - {start}) / {item.Bytes} : {occurs}").With("if", $"_io.size > {start}"),
            { Occurs: { } occurs } => field.Repeated(occurs),
            { Picture.Kind: PictureKind.Text, Usage: Usage.Display } => Cut(field, scope, item.Offset, item.Offset + item.Bytes),
            _ => field.With("if", isGuarded && !item.IsGroup ? $"_io.size >= {end}" : null),
        };
        if (scope.IsOverlay)
        {
            scope.Type.Instances.Add(field.With("pos", start));
            return;
        }

        scope.Type.Sequence.Add(field);
        if (count is not null && !_storesOnlyUsedSlots)
        {
            var unused = KsyField.Empty.With("size", $"({item.Occurs} - {count}) * {item.Bytes}") with { Comment = "unused slots" };
            scope.Type.Sequence.Add(unused.With("if", isGuarded ? $"_io.size >= {end}" : null));
        }

        IsVariable |= count is not null && _storesOnlyUsedSlots;
    }

    private KsyField GroupField(DataItem group, string id, Scope scope)
    {
        var inner = new Scope(layout.AddType(group.ToString()), [.. scope.Path, id], scope.Start, scope.MayBeShort && group.Occurs is null, IsOverlay: false, new NameScope());
        WriteGroup(group, inner);
        var field = KsyField.OfType(inner.Type.Name);
        return group.Occurs is null && (group.Name is null || options.HasShortNames) ? field.Unprefixed() : field;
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
        return field.With("size", end - start == 1 ? null : $"_io.size < {end} ? {present} : {end - start}").With("if", $"_io.size > {start}");
    }

    /// <summary>Adds an instance for the number of occurrences, and gives its id.</summary>
    private string CountOf(DataItem table, string id, Scope scope)
    {
        var name = table.DependingOn[0];
        var counter = _paths.Keys.LastOrDefault(item => item.IsNamed(name) && table.DependingOn.Skip(1).All(group => item.Lineage.Any(around => around.IsNamed(group))))
            ?? throw name.Error(
                $"'{table}' depends on {name}, which is no field before it in the record, so the file does not hold the count. "
                + "If every slot is stored, remove DEPENDING ON in a copy of the copybook.");
        if (counter is { IsGroup: true } or { Picture: { Kind: not PictureKind.Number } or { Scale: not 0 } } or { Usage: Usage.Float or Usage.Double or Usage.National }
            || counter.Lineage.Except(table.Lineage).Any(around => around.Occurs is not null))
        {
            throw name.Error($"{name} cannot count '{table}': it must be one whole number.");
        }

        var shared = scope.Path.Zip(_paths[counter]).TakeWhile(pair => pair.First == pair.Second).Count();
        var path = string.Join('.', Enumerable.Repeat("_parent", scope.Path.Length - shared).Concat(_paths[counter][shared..]));
        var count = scope.Ids.Claim($"num_{id}");
        scope.Type.Instances.Add(KsyField.Empty.Named(count).With("value", storage.ValueOf(counter, path)).With("-column", false) with { Comment = $"the value of {counter}" });
        return count;
    }

    /// <summary>A type that is being filled.</summary>
    /// <param name="Start">The offset in the record at which the type's stream begins.</param>
    private sealed record Scope(KsyType Type, string[] Path, long Start, bool MayBeShort, bool IsOverlay, NameScope Ids);
}

using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Analysis;

internal enum StreamKind
{
    /// <summary>A repeated field of the layout; the other fields are the header and the footer.</summary>
    Declared,

    /// <summary>A run of one type with nothing around it.</summary>
    Bare,

    /// <summary>The layout repeats nothing, so the whole input is one record.</summary>
    WholeInput,

    /// <summary>A repeated field inside the items of another stream, which are blocks.</summary>
    InBlocks,
}

/// <summary>
/// Where a layout's records are: a repeated field, and the plain fields that lead to it from <see cref="Top"/>.
/// </summary>
internal sealed class RecordStream
{
    /// <summary>The slot of a field that is made here, and so is not among the fields of its owner.</summary>
    private const int NoSlot = -1;

    private RecordStream(StreamKind kind, UserType top, IReadOnlyList<Field> path, string name)
    {
        Kind = kind;
        Top = top;
        Containers = [.. path.SkipLast(1)];
        ContainerTypes = [.. Containers.SelectMany(LayoutWalk.UserTypes)];
        Field = path[^1];
        Name = Field.Table.Name ?? (Field.Reading as UserReading)?.Type.Table.Name ?? name;
    }

    public StreamKind Kind { get; }

    /// <summary>The type that reading starts with. It has the layout's parameters.</summary>
    public UserType Top { get; }

    public IReadOnlyList<Field> Containers { get; }

    public Field Field { get; }

    /// <summary>The layout's own top type. Where that is the record, <see cref="Top"/> only stands around it.</summary>
    public required UserType LayoutTop { get; init; }

    /// <summary>What the records are called: by their <c>-table</c> key, or else after their field.</summary>
    public string Name { get; }

    /// <summary>The stream of the records, if the items of this one are blocks that hold them.</summary>
    public RecordStream? InBlocks { get; private set; }

    /// <summary>Set for a stream that lies in blocks.</summary>
    public BlockWays? Ways { get; private init; }

    /// <summary>The stream whose items are stored as records.</summary>
    public RecordStream Innermost => InBlocks ?? this;

    /// <summary>The types between <see cref="Top"/> and the records.</summary>
    public IReadOnlyList<UserType> ContainerTypes { get; private init; }

    public static RecordStream Find(Layout layout, string? bareType = null, OptionNames? names = null)
    {
        var path = RecordPath.Find(layout.Root);
        if (bareType is not null)
        {
            names ??= OptionNames.Default;
            return Bare(layout, FindType(layout, bareType, names), path?[^1], names);
        }

        if (path is not null)
        {
            return new RecordStream(StreamKind.Declared, layout.Root, path, path[^1].Id ?? layout.Id)
            {
                LayoutTop = layout.Root,
            }.WithBlocks();
        }

        var whole = ReadTopType(layout.Root, id: null, new Window { SizeToEnd = true });
        whole.Repeat = Repeat.Count;
        whole.RepeatExpr = new IntegerLiteral(1);
        return new RecordStream(StreamKind.WholeInput, whole.Owner, [whole], layout.Id) { LayoutTop = layout.Root };
    }

    private static UserType FindType(Layout layout, string name, OptionNames names)
    {
        string[] fullNames = [name, $"{layout.Id}::{name}"];
        var exact = layout.Types.Where(type => fullNames.Contains(type.ToString())).ToList();
        if (exact.Count > 0)
        {
            return exact.Find(type => type != layout.Root) ?? exact[0];
        }

        var suffix = $"::{name}";
        var nested = layout.Types.Where(type => type.ToString().EndsWith(suffix, StringComparison.Ordinal)).ToList();
        if (nested.Count == 0)
        {
            var advice = Suggestions.DidYouMean(name, layout.Types.Select(type => type.Name));
            throw new UsageException($"Layout '{layout.Id}' has no type '{name}' for {names.BareType}.{advice}");
        }

        if (nested.Count > 1)
        {
            var choices = string.Join(", ", nested);
            throw new UsageException($"Several types are named '{name}'; give {names.BareType} one of {choices}.");
        }

        return nested[0];
    }

    private static RecordStream Bare(Layout layout, UserType type, Field? declared, OptionNames names)
    {
        // The layout's own records lend their name, arguments and keys, if they are of this type.
        Field?[] candidates = [declared, declared is null ? null : BlockWays.Find(declared)?.Records];
        var model = candidates.FirstOrDefault(field => (field?.Reading as UserReading)?.Type == type);
        if (model is null && type != layout.Root && type.Parameters.Any())
        {
            throw new UsageException($"Type '{type.Name}' takes parameters, which {names.BareType} cannot give it.");
        }

        var name = model?.Id ?? type.Name;
        var field = type == layout.Root ? ReadTopType(type, name, window: null) : ReadType(layout, type, name, model);
        field.Repeat = Repeat.ToEnd;
        var bare = new RecordStream(StreamKind.Bare, field.Owner, [field], name) { LayoutTop = layout.Root };
        return model is { IsRecordStream: not true } && type != layout.Root ? bare.WithBlocks() : bare;
    }

    private static Field ReadType(Layout layout, UserType type, string id, Field? model) =>
        new(layout.Root, NoSlot, FieldKind.Sequence, id, type.Range)
        {
            Reading = model?.Reading ?? new UserReading(type, Arguments: [], Window: null),
            Validations = model?.Validations ?? [],
            Conversion = model?.Conversion ?? Conversion.None,
            Table = model?.Table ?? default,
            Doc = model?.Doc,
        };

    /// <summary>A field that reads the layout's top type, in a type of its own that passes the parameters on.</summary>
    private static Field ReadTopType(UserType root, string? id, Window? window)
    {
        var outer = new UserType(root.Name, root.Range, enclosing: null);
        var arguments = new List<Expr>();
        foreach (var parameter in root.Parameters)
        {
            var copy = new Field(outer, parameter.Slot, FieldKind.Parameter, parameter.Id, parameter.Range)
            {
                Type = parameter.Type,
                Width = parameter.Width,
            };
            outer.Fields.Add(copy);
            arguments.Add(new Member(new Self(DataType.Of(outer)), copy));
        }

        return new Field(outer, NoSlot, FieldKind.Sequence, id, root.Range)
        {
            Reading = new UserReading(root, arguments, window, HasNoParent: true),
        };
    }

    private RecordStream WithBlocks()
    {
        if (BlockWays.Find(Field) is { } ways)
        {
            InBlocks = new RecordStream(StreamKind.InBlocks, Top, [ways.Records], ways.Records.Id ?? "records")
            {
                LayoutTop = LayoutTop,
                Ways = ways,
                ContainerTypes = [.. ContainerTypes, .. ways.Steps.Select(step => step.Owner).Distinct()],
            };
        }

        return this;
    }
}

using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Analysis;

internal enum StreamKind
{
    /// <summary>A repeated field of the layout; the other fields are the header and the footer.</summary>
    Declared,

    /// <summary>A run of one type with nothing around it: <c>--type</c>.</summary>
    Bare,

    /// <summary>The layout repeats nothing, so the whole input is one record.</summary>
    WholeInput,
}

/// <summary>
/// Where a layout's records are: a repeated field, and the plain fields that lead to it from <see cref="Top"/>.
/// </summary>
internal sealed class RecordStream
{
    private RecordStream(StreamKind kind, UserType top, IReadOnlyList<Field> path, string name)
    {
        Kind = kind;
        Top = top;
        Containers = [.. path.SkipLast(1)];
        Field = path[^1];
        Name = Field.Table.Name ?? (Field.Reading as UserReading)?.Type.Table.Name ?? name;
    }

    public StreamKind Kind { get; }

    /// <summary>The type that reading starts with. It has the layout's parameters.</summary>
    public UserType Top { get; }

    public IReadOnlyList<Field> Containers { get; }

    public Field Field { get; }

    /// <summary>The name of the record's own table.</summary>
    public string Name { get; }

    public static RecordStream Find(Layout layout, string? bareType = null, OptionNames? names = null)
    {
        var path = FindDeclared(layout);
        if (bareType is not null)
        {
            names ??= OptionNames.Default;
            return Bare(layout, FindType(layout, bareType, names), path?[^1], names);
        }

        if (path is not null)
        {
            return new RecordStream(StreamKind.Declared, layout.Root, path, path[^1].Id ?? layout.Id);
        }

        var whole = Around(layout.Root, null, new Window { SizeToEnd = true });
        (whole.Repeat, whole.RepeatExpr) = (Repeat.Count, new IntegerLiteral(1));
        return new RecordStream(StreamKind.WholeInput, whole.Owner, [whole], layout.Id);
    }

    private static List<Field>? FindDeclared(Layout layout)
    {
        var marked = Marked(layout.Root, []).Take(2).ToList();
        if (marked is [_, var second])
        {
            throw new DiagnosticException(
                second[^1].Range,
                $"'{second[^1].Name}' and '{marked[0][^1].Name}' are both reached with -records: true; "
                    + "a layout has one record stream."
            );
        }

        if (marked is [var path])
        {
            return HasWholeByteItems(path[^1])
                ? path
                : throw new DiagnosticException(
                    path[^1].Range,
                    $"the items of '{path[^1].Name}' do not take whole bytes, so they cannot be records; "
                        + "remove -records."
                );
        }

        var candidates = layout
            .Root.Fields.Where(field =>
                field.Reading is not null
                && field.Repeat != Repeat.None
                && field.IsRecordStream != false
                && HasWholeByteItems(field)
                && !MayStopShort(field)
            )
            .ToList();
        var repeatsTypes = candidates
            .Where(field => field.UserTypes().Any(type => type.Intrinsic == Intrinsic.None))
            .ToList();
        var chosen = candidates.Find(field => field.Repeat == Repeat.ToEnd)
            ?? repeatsTypes.FindLast(field => !field.IsInstance)
            ?? repeatsTypes.LastOrDefault();
        return chosen is null ? null : [chosen];
    }

    private static IEnumerable<List<Field>> Marked(UserType type, HashSet<UserType> seen)
    {
        if (!seen.Add(type))
        {
            yield break;
        }

        foreach (var field in type.Fields)
        {
            if (field.IsRecordStream == true && field.Repeat != Repeat.None && field.Reading is not null)
            {
                yield return [field];
            }
            else if (field is { Repeat: Repeat.None, Reading: UserReading nested })
            {
                foreach (var rest in Marked(nested.Type, seen))
                {
                    yield return [field, .. rest];
                }
            }
        }
    }

    /// <summary>
    /// A record is known by its byte offset, which items that share a byte, or take none, do not have.
    /// </summary>
    private static bool HasWholeByteItems(Field field) =>
        new StaticSizes().After(field.Reading!, default) is not { } end
        || (end.Bits > 0 && (end.IsAligned || !StaticSizes.MayStartWithBits(field.Reading!)));

    /// <summary>An item that leaves its terminator unread is followed by one that takes no bytes.</summary>
    private static bool MayStopShort(Field field) =>
        field.Reading.SharedWindow() is { IsSized: false, ConsumesTerminator: false };

    private static UserType FindType(Layout layout, string name, OptionNames names)
    {
        var exact = layout
            .Types.Where(type => type.ToString() == name || type.ToString() == $"{layout.Id}::{name}")
            .ToList();
        var found =
            exact.Count > 0
                ? exact
                : [.. layout.Types.Where(type => type.ToString().EndsWith($"::{name}", StringComparison.Ordinal))];
        return found switch
        {
            [] => throw new UsageException(
                $"Layout '{layout.Id}' has no type '{name}' for "
                    + $"{names.BareType}.{Suggestions.DidYouMean(name, layout.Types.Select(type => type.Name))}"
            ),
            [var only] => only,
            _ when exact.Count > 0 => found.Find(type => type != layout.Root) ?? found[0],
            _ => throw new UsageException(
                $"Several types are named '{name}'; give {names.BareType} one of {string.Join(", ", found)}."
            ),
        };
    }

    private static RecordStream Bare(Layout layout, UserType type, Field? declared, OptionNames names)
    {
        var usual = declared?.Reading is UserReading reading && reading.Type == type ? declared : null;
        if (usual is null && type != layout.Root && type.Parameters.Any())
        {
            throw new UsageException($"Type '{type.Name}' takes parameters, which {names.BareType} cannot give it.");
        }

        var name = usual?.Id ?? type.Name;
        var field =
            type == layout.Root
                ? Around(type, name, null)
                : new Field(layout.Root, -1, FieldKind.Sequence, name, type.Range)
                {
                    Reading = usual?.Reading ?? new UserReading(type, [], null),
                    Validations = usual?.Validations ?? [],
                    Conversion = usual?.Conversion ?? Conversion.None,
                    Table = usual?.Table ?? default,
                    Doc = usual?.Doc,
                };
        field.Repeat = Repeat.ToEnd;
        return new RecordStream(StreamKind.Bare, field.Owner, [field], name);
    }

    /// <summary>A field that reads the layout's top type, in a type of its own that passes the parameters on.</summary>
    private static Field Around(UserType root, string? id, Window? window)
    {
        var outer = new UserType(root.Name, root.Range, null);
        outer.Fields.AddRange(
            root.Parameters.Select(parameter => new Field(
                outer,
                parameter.Slot,
                FieldKind.Parameter,
                parameter.Id,
                parameter.Range
            )
            {
                Type = parameter.Type,
                Width = parameter.Width,
            })
        );
        var arguments = outer
            .Fields.Select(parameter => (Expr)new Member(new Self(DataType.Of(outer)), parameter))
            .ToList();
        return new Field(outer, -1, FieldKind.Sequence, id, root.Range)
        {
            Reading = new UserReading(root, arguments, window, HasNoParent: true),
        };
    }
}

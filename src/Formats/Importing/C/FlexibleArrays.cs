using System.Text.RegularExpressions;
using Ingest.Formats.Importing.Ksy;
using Ingest.Formats.Importing.Shapes;

namespace Ingest.Formats.Importing.C;

/// <summary>Finds the length of an array that ends a struct, which C itself does not state.</summary>
/// <param name="counts">The <c>--count</c> options: an expression for each array that they name.</param>
internal sealed partial class FlexibleArrays(IReadOnlyDictionary<string, string> counts)
{
    private const string ToEnd = "rest";

    private readonly HashSet<string> _used = [];

    public IEnumerable<string> UnusedCounts => counts.Keys.Except(_used);

    /// <summary>Gives the last field its count, if it is such an array.</summary>
    public void Resolve(List<CField> fields, bool isUnion)
    {
        if (
            fields
                .SkipLast(isUnion ? 0 : 1)
                .FirstOrDefault(field => field.Shape is CountedShape or RecordShape { Definition.IsVariable: true }) is
            { } misplaced
        )
        {
            throw misplaced.Place.Error(
                $"Field '{misplaced.Name?.Text}' varies in size, so it can only be the last field of a struct."
            );
        }

        if (isUnion || fields is not [.. var before, { Name: { } name } last])
        {
            return;
        }

        var stated = counts.GetValueOrDefault(name.Text);
        var item = last.Shape switch
        {
            CountedShape open => open.Item,
            ArrayShape array when array.Count == 0 || (array.Count == 1 && stated is not null) => array.Item,
            _ => null,
        };
        if (item is null)
        {
            return;
        }

        _used.Add(name.Text);
        var integers = before
            .Where(field => field.Shape is IntegerShape { Enum: null })
            .Select(field => field.Name?.Text)
            .OfType<string>()
            .ToList();
        var counter = stated ?? last.Attributes.CountedBy;
        var named = integers.FindAll(candidate =>
            SaysItCounts(Names.Snake(candidate), Names.Snake(name.Text), item.Bytes)
        );
        if (counter is null && named.Count != 1)
        {
            var example = integers.FindLast(candidate =>
                Regex.IsMatch(candidate, "len|size|count|num", RegexOptions.IgnoreCase)
            ) ?? "FIELD";
            throw name.Error(
                $"The header does not say how many items '{name.Text}' has. Say it with --count {name.Text}={example}, "
                    + $"with arithmetic as in --count '{name.Text}=({example} - 8) / 2', "
                    + $"or with --count {name.Text}={ToEnd} if it fills the rest of a message."
            );
        }

        fields[^1] = last with
        {
            Shape = new CountedShape(
                item,
                counter == ToEnd && !integers.Contains(ToEnd) ? null : Translate(counter ?? named[0], before, last)
            )
            {
                Assumption = counter is null
                    ? $"Going by its name, '{named[0]}' is the number of items in '{name.Text}'. "
                        + $"If not, say what is with --count {name.Text}=EXPRESSION."
                    : null,
            },
        };
    }

    /// <summary>
    /// Programs differ in whether they write the padding that <c>sizeof</c> counts after the start of the array.
    /// </summary>
    public static RecordShape NoteTail(RecordShape record)
    {
        if (
            record.Definition.Members is not [.., { Shape: CountedShape { Count: not null } array } last]
            || record.Bytes == last.OffsetBits / 8
        )
        {
            return record;
        }

        var note =
            $"Each record is taken to have sizeof ({record.Bytes}) bytes plus its '{last.Name}'. "
            + $"If the program writes offsetof ({last.OffsetBits / 8}) bytes plus the array, "
            + "delete the padding after it.";
        var members = record
            .Definition.Members.SkipLast(1)
            .Append(last with { Shape = array with { Assumption = $"{array.Assumption} {note}".Trim() } });
        return record with { Definition = new RecordDefinition([.. members], isOverlay: false) };
    }

    /// <summary>
    /// A bare <c>length</c> does not say so: it may count bytes or items, with or without the fields before them.
    /// </summary>
    private static bool SaysItCounts(string counter, string array, long itemBytes)
    {
        var subject = $"({array}|{array.TrimEnd('s')})";
        var measures = itemBytes == 1 ? "count|cnt|num|n|len|length|size|bytes" : "count|cnt|num|n";
        return Regex.IsMatch(
            counter,
            $"^(count|cnt|n|num|({measures}|nr|number_of)_?{subject}|{subject}_?({measures}))$"
        );
    }

    private static string Translate(string expression, List<CField> before, CField array)
    {
        var known = before
            .Where(field => field.Name is not null)
            .Select(field =>
                (
                    Name: field.Name!.Text,
                    Shape: field.Shape is IntegerShape integer ? integer with { Bits = field.Bits } : field.Shape
                )
            )
            .ToList();
        if (!Arithmetic().IsMatch(expression) || expression.Count(c => c == '(') != expression.Count(c => c == ')'))
        {
            throw array.Place.Error(
                $"'{expression}' cannot be the count of '{array.Name!.Text}'. "
                    + "Use fields, numbers, parentheses and + - * / % & << >>."
            );
        }

        return FieldPath()
            .Replace(expression.Trim(), path =>
                PathOf(path.Value.Split('.'), known)
                ?? throw array.Place.Error(
                    $"The count of '{array.Name!.Text}' uses '{path.Value}', "
                        + "which is no integer field before it. "
                        + $"There are: {string.Join(", ", known.Select(field => field.Name))}."
                )
            );
    }

    /// <summary>The layout's ids for the names; null unless they lead to an integer.</summary>
    private static string? PathOf(string[] names, List<(string Name, Shape Shape)> fields)
    {
        var index = fields.FindIndex(field => field.Name == names[0]) is >= 0 and var exact
            ? exact
            : fields.FindIndex(field => Names.Snake(field.Name) == names[0]);
        var ids = new NameScope();
        var id = fields.Take(index + 1).Select(field => ids.Claim(field.Name)).ToList().LastOrDefault();
        return (index < 0 ? null : fields[index].Shape, names.Length) switch
        {
            (IntegerShape { Enum: null, Bytes: <= sizeof(long), Bits: not 1 }, 1) => id,
            (RecordShape { Definition.Members: var members }, > 1) => PathOf(
                names[1..],
                [.. members.Where(member => member.Name is not null).Select(member => (member.Name!, member.Shape))]
            )
                is { } inner
                ? $"{id}.{inner}"
                : null,
            _ => null,
        };
    }

    [GeneratedRegex(@"^[ (]*[\w.]+[ )]*(([-+*/%&]|<<|>>)[ (]*[\w.]+[ )]*)*$")]
    private static partial Regex Arithmetic();

    [GeneratedRegex(@"\b[A-Za-z_][\w.]*")]
    private static partial Regex FieldPath();
}

using System.Text.RegularExpressions;
using Ingest.Formats.Importing.Ksy;
using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.C.Types;

/// <summary>Finds the length of an array that ends a struct, which C itself does not state.</summary>
/// <param name="counts">The <c>--count</c> options: an expression for each array that they name.</param>
internal sealed class FlexibleArrays(IReadOnlyDictionary<string, string> counts)
{
    private const string ToEnd = "rest";

    private readonly HashSet<string> _used = [];

    public IEnumerable<string> UnusedCounts => counts.Keys.Except(_used);

    /// <summary>Gives the last field its count, if it is such an array.</summary>
    public void Resolve(List<CField> fields, bool isUnion)
    {
        var misplaced = fields.SkipLast(isUnion ? 0 : 1).FirstOrDefault(field => field.Shape.VariesInSize);
        if (misplaced is not null)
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
        var expression = new CountExpression(name, before);
        var counter = stated ?? last.Attributes.CountedBy;
        var integers = IntegerNames(before);
        CountedShape counted;
        if (counter is null)
        {
            var guess = GuessCounter(name, item, integers);
            counted = new CountedShape(item, expression.Translate(guess))
            {
                Assumption =
                    $"Going by its name, '{guess}' is the number of items in '{name.Text}'. "
                    + $"If it is not, give the count with --count {name.Text}=EXPRESSION.",
            };
        }
        else
        {
            var runsToEnd = counter == ToEnd && !integers.Contains(ToEnd);
            counted = new CountedShape(item, runsToEnd ? null : expression.Translate(counter));
        }

        fields[^1] = last with { Shape = counted };
    }

    /// <summary>
    /// Programs differ in whether they write the padding that <c>sizeof</c> counts after the start of the array.
    /// </summary>
    public static RecordShape NoteTail(RecordShape record)
    {
        var members = record.Definition.Members;
        if (members is not [.., { Shape: CountedShape { Count: not null } array } last])
        {
            return record;
        }

        var offset = last.OffsetBits / 8;
        if (offset == record.Bytes)
        {
            return record;
        }

        var note =
            $"Each record is taken to have sizeof ({record.Bytes}) bytes plus its '{last.Name}'. "
            + $"If the program writes offsetof ({offset}) bytes plus the array, delete the padding after it.";
        var noted = last with { Shape = array with { Assumption = $"{array.Assumption} {note}".Trim() } };
        return record with { Definition = new RecordDefinition([.. members.SkipLast(1), noted], isOverlay: false) };
    }

    private static List<string> IntegerNames(List<CField> fields)
    {
        var integers = fields.Where(field => field is { Name: not null, Shape: IntegerShape { Enum: null } });
        return [.. integers.Select(field => field.Name!.Text)];
    }

    /// <summary>The one field whose name says that it counts the array.</summary>
    private static string GuessCounter(Token array, Shape item, List<string> integers)
    {
        var named = integers.FindAll(name => SaysItCounts(Names.Snake(name), Names.Snake(array.Text), item.Bytes));
        if (named is [var only])
        {
            return only;
        }

        var likely = integers.FindLast(name => Regex.IsMatch(name, "len|size|count|num", RegexOptions.IgnoreCase));
        var example = likely ?? "FIELD";
        throw array.Error(
            $"The header does not say how many items '{array.Text}' has. Say it with --count {array.Text}={example}, "
                + $"with arithmetic as in --count '{array.Text}=({example} - 8) / 2', "
                + $"or with --count {array.Text}={ToEnd} if it fills the rest of a message."
        );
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
}

using Ingest.Formats.Importing.Ksy;

namespace Ingest.Formats.Importing.Shapes;

/// <summary>The values of a tag, a field before an overlay, that choose one member of the overlay.</summary>
internal sealed record Selector(string Tag, IntegerShape TagShape, IReadOnlyList<(Int128 Low, Int128 High)> Ranges)
{
    private string TagPath => $"_parent.{Names.Snake(Tag)}";

    /// <summary>An expression that is true when the tag has one of the values.</summary>
    /// <param name="labels">The enum of the tag in the layout, if it has one.</param>
    public string Condition(KsyEnum? labels) =>
        string.Join(" or ", Ranges.SelectMany(range => TestsFor(range.Low, range.High, labels)));

    private IEnumerable<string> TestsFor(Int128 low, Int128 high, KsyEnum? labels) =>
        TagShape.Role switch
        {
            IntegerRole.Boolean => [BooleanTest(low, high)],
            IntegerRole.Character => Enumerable.Range((int)low, (int)(high - low) + 1).Select(CharacterTest),
            _ => [NumberTest(low, high, labels)],
        };

    private string BooleanTest(Int128 low, Int128 high)
    {
        if (high == 0)
        {
            return $"{TagPath} == 0";
        }

        return low == 0 ? "true" : $"{TagPath} != 0";
    }

    private string CharacterTest(int code)
    {
        var text = code switch
        {
            0 => "",
            _ when char.IsAsciiLetterOrDigit((char)code) => ((char)code).ToString(),
            _ => $"\\u{code:x4}",
        };
        return $"{TagPath} == \"{text}\"";
    }

    private string NumberTest(Int128 low, Int128 high, KsyEnum? labels)
    {
        var number = labels is null ? TagPath : $"{TagPath}.to_i";
        if (low != high)
        {
            return $"({number} >= {low} and {number} <= {high})";
        }

        var named = labels?.Members.FirstOrDefault(member => member.Value == low);
        return named is null ? $"{number} == {low}" : $"{TagPath} == {labels!.Name}::{named.Label}";
    }
}

using Ingest.Formats.Importing.Ksy;
using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.Pascal;

/// <summary>
/// A set is a bit for each value: a boolean column for each member of an enum, and otherwise a boolean array.
/// </summary>
internal static class PascalSets
{
    public static Shape Of(PascalType item, PascalSettings settings, Token keyword)
    {
        if (item is not { Shape: IntegerShape integer, Range: var (first, last) } || first < 0 || last > byte.MaxValue)
        {
            return item.Shape as Unmappable
                ?? new Unmappable("is a set of a type whose values do not lie between 0 and 255.");
        }

        var (low, high) = ((int)first, (int)last);
        var stepBits = settings.SetStepBytes * 8;
        var baseValue = stepBits == 0 ? 0 : low / stepBits * stepBits;
        var bytes = (
            stepBits == 0 ? (high < 32 ? 4 : 32) : (int)Shape.AlignUp(high + 1 - baseValue, stepBits) / 8
        ) switch
        {
            3 when !settings.IsTurbo => 4,
            > 4 and < 8 when settings is { IsFreePascal: false, PointerBytes: 8 } => 8,
            var needed => needed,
        };
        var alignment =
            bytes is 1 or 2 or 4 ? bytes
            : settings.IsFreePascal ? settings.PointerBytes
            : 1;
        var bit = new IntegerShape(1, 1, false, IntegerRole.Boolean) { Bits = 1 };
        var members = integer.Enum is { } labels
            ? labels
                .Members.Where(member => member.Value >= low && member.Value <= high)
                .DistinctBy(member => member.Value)
                .OrderBy(member => member.Value)
                .Select(member => new RecordMember(
                    member.Label,
                    keyword.Place,
                    (long)member.Value - baseValue,
                    bit,
                    member.Doc
                ))
            :
            [
                new RecordMember(
                    "members",
                    keyword.Place,
                    low - baseValue,
                    new ArrayShape(bit, high - low + 1),
                    $"Whether each value from {low} to {high} is in the set."
                ),
            ];
        var name = integer.Enum?.Name is { } enumName ? $"{Names.Snake(enumName)}_set" : null;
        return new RecordShape(bytes, alignment, new RecordDefinition([.. members], isOverlay: false) { Name = name });
    }
}

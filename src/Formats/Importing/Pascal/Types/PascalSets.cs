using Ingest.Formats.Importing.Ksy;
using Ingest.Formats.Importing.Pascal.Compilers;
using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.Pascal.Types;

/// <summary>
/// A set is a bit for each value: a boolean column for each member of an enum, and otherwise a boolean array.
/// </summary>
internal static class PascalSets
{
    private static readonly IntegerShape Bit = new(1, 1, IsSigned: false, IntegerRole.Boolean) { Bits = 1 };

    public static Shape Of(PascalType item, PascalSettings settings, Token keyword)
    {
        if (item is not { Shape: IntegerShape integer, Range: var (first, last) } || first < 0 || last > byte.MaxValue)
        {
            return item.Shape as Unmappable
                ?? new Unmappable("is a set of a type whose values do not lie between 0 and 255.");
        }

        var low = (int)first;
        var high = (int)last;
        var stepBits = settings.SetStepBytes * 8;
        var firstBitValue = stepBits == 0 ? 0 : low / stepBits * stepBits;
        var bytes = BytesFor(high + 1 - firstBitValue, settings);
        var members = new List<RecordMember>();
        if (integer.Enum is { } labels)
        {
            var inRange = labels.Members.Where(member => member.Value >= low && member.Value <= high);
            var inBitOrder = inRange.DistinctBy(member => member.Value).OrderBy(member => member.Value);
            foreach (var (value, label, doc) in inBitOrder)
            {
                members.Add(new RecordMember(label, keyword.Place, (long)value - firstBitValue, Bit, doc));
            }
        }
        else
        {
            var bits = new ArrayShape(Bit, high - low + 1);
            var doc = $"Whether each value from {low} to {high} is in the set.";
            members.Add(new RecordMember("members", keyword.Place, low - firstBitValue, bits, doc));
        }

        var name = integer.Enum?.Name is { } enumName ? $"{Names.Snake(enumName)}_set" : null;
        var definition = new RecordDefinition(members, isOverlay: false) { Name = name };
        return new RecordShape(bytes, AlignmentOf(bytes, settings), definition);
    }

    private static int BytesFor(int bits, PascalSettings settings)
    {
        if (settings.SetStepBytes == 0)
        {
            return bits <= 32 ? 4 : 32;
        }

        var needed = (int)Shape.AlignUp(bits, settings.SetStepBytes * 8) / 8;
        return needed switch
        {
            3 when !settings.IsTurbo => 4,
            > 4 and < 8 when settings is { IsFreePascal: false, PointerBytes: 8 } => 8,
            _ => needed,
        };
    }

    private static int AlignmentOf(int bytes, PascalSettings settings) =>
        bytes switch
        {
            1 or 2 or 4 => bytes,
            _ when settings.IsFreePascal => settings.PointerBytes,
            _ => 1,
        };
}

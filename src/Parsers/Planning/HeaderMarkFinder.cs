using Ingest.Parsers.Analysis;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Planning;

/// <summary>Finds the bytes by which a file's header can be told in the midst of records.</summary>
internal static class HeaderMarkFinder
{
    /// <summary>A shorter mark turns up in junk too often to be taken for a file's header.</summary>
    private const int MinMarkBits = 26;

    /// <summary>A type may start with itself.</summary>
    private const int MaxDepth = 16;

    /// <returns>Each start that a header may have; none if one of them is not distinct enough.</returns>
    public static List<byte[]> Find(RecordStream records, StreamUse use, IEnumerable<Field> recordFields)
    {
        var isHeaderThenRecords =
            records is { Kind: StreamKind.Declared, Containers: [] }
            && records.Field is { Repeat: Repeat.ToEnd, Kind: FieldKind.Sequence };
        if (!isHeaderThenRecords || use.HasPositionedParts)
        {
            return [];
        }

        var first = FirstField(records.Top);
        var marks = IsAlwaysThereOnce(first) ? FieldEvidence.ChoicesOf(first) : [];
        var isWeak = marks.Exists(mark => FieldEvidence.WeightOf(mark) < MinMarkBits);

        // Where records hold the same bytes, a damaged record would pass for a header.
        var constants = recordFields.SelectMany(FieldEvidence.ChoicesOf).Where(constant => constant.Length > 1);
        var isShared = constants.Any(constant => marks.Exists(mark => StartAlike(mark, constant)));
        return isWeak || isShared ? [] : marks;
    }

    private static Field FirstField(UserType top)
    {
        var first = top.Sequence.First();
        for (var depth = 0; depth < MaxDepth && IsAlwaysThereOnce(first); depth++)
        {
            var type = first.Reading is UserReading { Window: null or { Process: null, IsZeroPadded: false } } user
                ? user.Type
                : null;
            first = type?.Sequence.FirstOrDefault() ?? first;
        }

        return first;
    }

    private static bool IsAlwaysThereOnce(Field field) => field is { If: null, Repeat: Repeat.None };

    private static bool StartAlike(byte[] left, byte[] right) => left.StartsWith(right) || right.StartsWith(left);
}

using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Analysis;

/// <summary>Finds the repeated field that holds a layout's records.</summary>
internal static class RecordPath
{
    /// <summary>The fields that lead from the top type to the records, which come last. Null if none repeats.</summary>
    /// <exception cref="DiagnosticException">The key <c>-records</c> is misused.</exception>
    public static List<Field>? Find(UserType top)
    {
        var marked = FindMarked(top, seen: []).Take(2).ToList();
        if (marked.Count == 0)
        {
            return Guess(top) is { } guessed ? [guessed] : null;
        }

        var records = marked[0][^1];
        if (marked is [_, [.., var second]])
        {
            throw new DiagnosticException(
                second.Range,
                $"'{second.Name}' and '{records.Name}' are both reached with -records: true; "
                    + "a layout has one record stream."
            );
        }

        if (!HasWholeByteItems(records))
        {
            throw new DiagnosticException(
                records.Range,
                $"the items of '{records.Name}' do not take whole bytes, so they cannot be records; remove -records."
            );
        }

        return marked[0];
    }

    private static IEnumerable<List<Field>> FindMarked(UserType type, HashSet<UserType> seen)
    {
        if (!seen.Add(type))
        {
            yield break;
        }

        foreach (var field in type.Fields)
        {
            if (field is { IsRecordStream: true, Repeat: not Repeat.None, Reading: not null })
            {
                yield return [field];
            }
            else if (field is { Repeat: Repeat.None, Reading: UserReading nested })
            {
                foreach (var rest in FindMarked(nested.Type, seen))
                {
                    yield return [field, .. rest];
                }
            }
        }
    }

    /// <summary>The first field that repeats to the end, or else the last that repeats a user type.</summary>
    private static Field? Guess(UserType root)
    {
        var candidates = root.Fields.FindAll(MayHoldRecords);
        var ofUserTypes = candidates.FindAll(field => field.UserTypes().Any(type => type.Intrinsic == Intrinsic.None));
        return candidates.Find(field => field.Repeat == Repeat.ToEnd)
            ?? ofUserTypes.FindLast(field => !field.IsInstance)
            ?? ofUserTypes.LastOrDefault();
    }

    private static bool MayHoldRecords(Field field) =>
        field is { IsRecordStream: not false, Repeat: not Repeat.None, Reading: not null }
        && HasWholeByteItems(field)
        && !LeavesTerminator(field);

    /// <summary>Records are known by their byte offsets, so they must not be empty or share a byte.</summary>
    private static bool HasWholeByteItems(Field field)
    {
        if (new StaticSizes().After(field.Reading!, start: default) is not { } end)
        {
            return true;
        }

        return end.Bits > 0 && (end.IsAligned || !StaticSizes.MayStartWithBits(field.Reading!));
    }

    /// <summary>An item that leaves its terminator unread is followed by one that takes no bytes.</summary>
    private static bool LeavesTerminator(Field field) =>
        field.Reading.SharedWindow() is { IsSized: false, ConsumesTerminator: false };
}

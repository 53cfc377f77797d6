using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Analysis;

/// <summary>Finds the repeated field that holds a layout's records.</summary>
internal static class RecordPath
{
    /// <summary>
    /// The fields that lead from the top type to the records, or to the blocks that hold them, which come
    /// last. Null if none repeats.
    /// </summary>
    /// <exception cref="DiagnosticException">The key <c>-records</c> is misused.</exception>
    public static List<Field>? Find(UserType top)
    {
        var marked = FindMarked(top, IsMarked, seen: []).Take(2).ToList();
        if (marked.Count == 0)
        {
            marked = [.. FindMarked(top, HoldsBlocks, seen: []).Take(2)];
        }

        if (marked.Count == 0)
        {
            return Guess(top) is { } guessed ? [guessed] : null;
        }

        if (marked is [[.., var first], [.., var second]])
        {
            throw BlockWays.TwoStreams(first, second);
        }

        var repeated = marked[0][^1];
        RequireWholeBytes(repeated);
        RequireWholeBytes(BlockWays.Find(repeated)?.Records ?? repeated);
        return marked[0];
    }

    private static bool IsMarked(Field field) => field.IsRecordStream == true;

    private static bool HoldsBlocks(Field field) => BlockWays.Find(field) is not null;

    private static void RequireWholeBytes(Field records)
    {
        if (!HasWholeByteItems(records))
        {
            throw new DiagnosticException(
                records.Range,
                $"the items of '{records.Name}' do not take whole bytes, so they cannot be records; remove -records."
            );
        }
    }

    private static IEnumerable<List<Field>> FindMarked(
        UserType type,
        Func<Field, bool> isWanted,
        HashSet<UserType> seen
    )
    {
        if (!seen.Add(type))
        {
            yield break;
        }

        foreach (var field in type.Fields)
        {
            if (field is { Repeat: not Repeat.None, Reading: not null } && isWanted(field))
            {
                yield return [field];
            }
            else if (field is { Repeat: Repeat.None, Reading: UserReading nested })
            {
                foreach (var rest in FindMarked(nested.Type, isWanted, seen))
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

using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using Ingest.Parsers.Compiling.Cases;
using Ingest.Parsers.Model;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Compiling.Variants;

/// <summary>
/// Writes framed records case by case, where the target keeps the cases apart. In their own order, records of thousands
/// of cases would each wait for their code to come from memory. At any trouble the run is taken back and read in order.
/// </summary>
/// <param name="fork">The switch that picks a record's output, as the first that the record meets.</param>
/// <param name="skim">Finds where a record ends.</param>
internal sealed class GroupedLoop(
    VariantMap variants,
    Fork fork,
    VariantLoop inOrder,
    Func<RecordLoop> skim,
    Func<IOutputMark> createMark
)
{
    /// <summary>In a shorter run, few cases come twice.</summary>
    private const int MinRecords = 4096;

    /// <summary>So at most a fifth of the work is wasted on input with many rejects.</summary>
    private const int RestFactor = 4;

    /// <summary>Sorted records lie all over their batch, so their bytes are fetched this far ahead.</summary>
    private const int PrefetchedRecords = 8;

    /// <summary>By the index of an arm. Arms with one type have one output, and so one group.</summary>
    private readonly int[] _groups = GroupsOf(fork.At);

    /// <summary>Kept, as making a delegate allocates.</summary>
    private RecordLoop? _readInOrder;

    /// <inheritdoc cref="RecordLoop"/>
    public ReadStatus Read(RecordCursor cursor)
    {
        while (cursor.StopIndex - cursor.Index >= MinRecords && cursor.Offset < cursor.StopOffset)
        {
            var queue = cursor.Detour.Queue;
            var isWorthIt = fork.HasManyVariants && queue is not { RecordsToRest: > 0 };
            var status = isWorthIt ? ReadGrouped(cursor) : ReadSomeInOrder(cursor);
            if (status != ReadStatus.Stopped)
            {
                return status;
            }
        }

        return inOrder.Read(cursor);
    }

    private static int[] GroupsOf(WideSwitch wide)
    {
        var byType = new Dictionary<UserType, int>();
        return [.. wide.Arms.Select(GroupOf)];

        // Group 0 is for the values that no structure reads.
        int GroupOf(Arm arm)
        {
            if (arm.Reading is not UserReading { Type: { Intrinsic: Intrinsic.None } type })
            {
                return 0;
            }

            byType.TryAdd(type, byType.Count + 1);
            return byType[type];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe void Prefetch(long address)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch0((void*)address);
        }
    }

    private ReadStatus ReadSomeInOrder(RecordCursor cursor)
    {
        var first = cursor.Index;
        var status = cursor.ReadAtMost(MinRecords, _readInOrder ??= inOrder.Read);
        cursor.Detour.Queue?.RecordsToRest -= cursor.Index - first;
        return status;
    }

    private ReadStatus ReadGrouped(RecordCursor cursor)
    {
        var queue = cursor.Detour.Queue ??= new CaseQueue();
        var start = cursor.Position;
        var stop = cursor.StopIndex;
        var mark = createMark();
        mark.Set(cursor.Output!);

        var isQueued = TryQueue(cursor, queue, count: (int)Math.Min(stop - start.Index, CaseQueue.Capacity));
        var end = cursor.Position;
        var isWritten = isQueued && TryWrite(cursor, queue, start);
        if (!isWritten)
        {
            mark.RollBack(cursor.Output!);
            queue.RecordsToRest = RestFactor * Math.Max(queue.Count, MinRecords);
        }

        var reached = isWritten ? end : start;
        cursor.Offset = reached.Offset;
        cursor.Index = reached.Index;
        cursor.StopIndex = stop;
        return ReadStatus.Stopped;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryQueue(RecordCursor cursor, CaseQueue queue, int count)
    {
        var findArm = variants.First.Loop!;
        var findEnd = skim();
        var detour = cursor.Detour;
        var start = cursor.Offset;
        detour.Mark ??= createMark();
        queue.Clear(_groups.Length + 1);
        while (queue.Count < count && cursor.Offset < cursor.StopOffset)
        {
            cursor.StopIndex = cursor.Index + 1;
            var leavesAtFork = findArm(cursor) == ReadStatus.LacksCase && detour.SwitchId == fork.At.Id;
            if (!leavesAtFork || detour.HasWritten)
            {
                return false;
            }

            queue.Add((int)(cursor.Offset - start), detour.ArmIndex, _groups[detour.ArmIndex]);
            if (findEnd(cursor) != ReadStatus.Stopped)
            {
                return false;
            }
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryWrite(RecordCursor cursor, CaseQueue queue, Checkpoint start)
    {
        var records = queue.Sort(_groups);
        var firstAddress = cursor.Origin + start.Offset;
        for (var place = 0; place < records.Length; place++)
        {
            Prefetch(firstAddress + records[Math.Min(place + PrefetchedRecords, records.Length - 1)].Distance);
            var record = records[place];
            var stop = start.Index + record.Number + 1;
            cursor.Offset = start.Offset + record.Distance;
            cursor.Index = stop - 1;
            cursor.StopIndex = stop;
            var variant = fork.Variants[record.ArmIndex] is { Loop: not null } known ? known : variants.First;

            // A moved stop means that the output is full.
            if (inOrder.ReadFrom(variant, cursor) != ReadStatus.Stopped || cursor.StopIndex != stop)
            {
                return false;
            }
        }

        return true;
    }
}

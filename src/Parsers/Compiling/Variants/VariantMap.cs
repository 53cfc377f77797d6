using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using Ingest.Parsers.Compiling.Cases;
using Ingest.Parsers.Compiling.Operands;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Compiling.Variants;

/// <summary>
/// Finds the variant for a record that another has left, and compiles it if it is new. That variant has the arms that
/// the record has taken so far and the one that it lacked, so each gets further than the last. Threads share it.
/// </summary>
internal sealed class VariantMap
{
    /// <summary>An arm may be reached in a few ways, but two switches in a row could ask for millions.</summary>
    private const int MaxVariantsPerArm = 4;

    /// <summary>
    /// Once many arms of a switch have come, each further one is compiled in a group with its neighbours.
    /// Thousands of small methods would not fit the processor's caches, and take longer to compile.
    /// </summary>
    private const int GroupSize = 16;

    private readonly VariantCompiler _compiler;
    private readonly GatheredVariants _gathered;

    /// <summary>For a record that has taken no arm yet, by the id of the switch.</summary>
    private readonly Fork[] _firstForks;
    private readonly ConcurrentDictionary<string, Fork> _laterForks = new();
    private readonly int _maxVariants;
    private int _variantCount;

    /// <exception cref="NotCompilableException">Every record needs the interpreter.</exception>
    public VariantMap(VariantCompiler compiler)
    {
        _compiler = compiler;
        _gathered = new GatheredVariants(compiler);
        _firstForks = [.. compiler.Switches.All.Select(wide => new Fork([], wide))];
        _maxVariants = MaxVariantsPerArm * compiler.Switches.All.Sum(wide => wide.Arms.Count);
        First = compiler.Compile([]);
    }

    /// <summary>It has no arms.</summary>
    public Variant First { get; }

    /// <summary>Where records go that meet this switch before any other.</summary>
    public Fork FirstForkAt(WideSwitch wide) => _firstForks[wide.Id];

    /// <returns>Null, or a variant with no loop, if the record is for the interpreter.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Variant? After(Variant left, Detour detour)
    {
        if (left.IsGathered)
        {
            return GatherMore(detour);
        }

        var fork = detour.TakenArms == 0 ? _firstForks[detour.SwitchId] : FindFork(left, detour);
        var armIndex = detour.ArmIndex;
        var known = fork.NeedsGathering ? null : fork.Variants[armIndex];
        return known ?? Make(fork, armIndex);
    }

    private Variant? GatherMore(Detour detour)
    {
        var at = _firstForks[detour.SwitchId].At;
        return _gathered.Gather([at.Arms[detour.ArmIndex]]);
    }

    private Fork FindFork(Variant left, Detour detour) => left.FindFork(detour) ?? AddFork(left, detour);

    private Fork AddFork(Variant left, Detour detour)
    {
        var taken = left.ArmsTaken(detour);
        var at = _firstForks[detour.SwitchId].At;
        var way = string.Concat(taken.Select(arm => $"{arm.Switch.Id}:{arm.Index} "));
        var fork = _laterForks.GetOrAdd($"{way}{at.Id}", _ => new Fork(taken, at));
        left.Remember(detour, fork);
        return fork;
    }

    private Variant? Make(Fork fork, int armIndex)
    {
        var arm = fork.At.Arms[armIndex];
        if (fork.NeedsGathering || _variantCount >= _maxVariants)
        {
            // If it lacks an arm, the record leaves it too, and the arm is noted then.
            return _gathered.Latest ?? _gathered.Gather([.. fork.TakenArms, arm]);
        }

        // Threads that meet the arms of different groups compile at the same time.
        var groupStart = armIndex - (armIndex % GroupSize);
        lock (fork.At.Arms[groupStart])
        {
            if (fork.Variants[armIndex] is null)
            {
                Interlocked.Increment(ref _variantCount);
                fork.CountVariant();
                var isGrouped = fork.HasManyVariants && TryMakeGroup(fork, groupStart);
                if (!isGrouped)
                {
                    Volatile.Write(ref fork.Variants[armIndex], _compiler.CompileOrRefuse([.. fork.TakenArms, arm]));
                }
            }

            return fork.Variants[armIndex];
        }
    }

    private bool TryMakeGroup(Fork fork, int start)
    {
        bool IsRefused(Arm arm) => fork.Variants[arm.Index] is { Loop: null };

        List<Arm> group = [.. fork.At.Arms.Skip(start).Take(GroupSize).Where(arm => !IsRefused(arm))];
        try
        {
            var variant = _compiler.Compile([.. fork.TakenArms, .. group]);
            group.ForEach(arm => Volatile.Write(ref fork.Variants[arm.Index], variant));
            return true;
        }
        catch (NotCompilableException)
        {
            // The caller compiles the one arm that is needed, which shows whether that is to blame.
            return false;
        }
    }
}

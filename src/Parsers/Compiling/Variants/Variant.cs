using Ingest.Parsers.Compiling.Cases;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Compiling.Variants;

/// <summary>The whole record, compiled with only some arms of its wide switches.</summary>
/// <param name="loop">Null if it cannot be compiled, so that the interpreter reads its records.</param>
internal sealed class Variant(ArmChoice choice, RecordLoop? loop)
{
    /// <summary>Where records went that left it after taking some of its arms. It is replaced, never changed.</summary>
    private KnownFork[] _forks = [];

    public RecordLoop? Loop { get; } = loop;

    public ArmChoice Choice { get; } = choice;

    /// <summary>It is one of the <see cref="GatheredVariants"/>.</summary>
    public bool IsGathered { get; init; }

    public Fork? FindFork(Detour detour)
    {
        foreach (var known in _forks)
        {
            if (known.TakenArms == detour.TakenArms && known.SwitchId == detour.SwitchId)
            {
                return known.Fork;
            }
        }

        return null;
    }

    /// <summary>If two threads add at once, one fork may be dropped, and is then looked for again.</summary>
    public void Remember(Detour detour, Fork fork) =>
        Volatile.Write(ref _forks, [.. _forks, new KnownFork(detour.TakenArms, detour.SwitchId, fork)]);

    public List<Arm> ArmsTaken(Detour detour) =>
        [.. Choice.Arms.Where((_, place) => (detour.TakenArms & (1L << place)) != 0)];

    private readonly record struct KnownFork(long TakenArms, int SwitchId, Fork Fork);
}

/// <summary>A wide switch that records reach by way of certain arms, and the variants that go on from there.</summary>
internal sealed class Fork
{
    /// <summary>With a group of further arms, they must not pass <see cref="ArmChoice.MaxNotedArms"/>.</summary>
    private const int MaxTakenArms = 16;

    private const int FewVariants = 48;

    private int _variantCount;

    public Fork(List<Arm> takenArms, WideSwitch at)
    {
        TakenArms = takenArms;
        At = at;
        NeedsGathering = takenArms.Count >= MaxTakenArms || takenArms.Exists(arm => arm.Switch == at);
        Variants = NeedsGathering ? [] : new Variant?[at.Arms.Count];
    }

    public List<Arm> TakenArms { get; }

    public WideSwitch At { get; }

    /// <summary>The record has been through this switch before, as in a repeat, or through too many.</summary>
    public bool NeedsGathering { get; }

    /// <summary>By the index of the arm. Each is null until a record takes it.</summary>
    public Variant?[] Variants { get; }

    /// <summary>So many arms have come that their code no longer fits the processor's caches.</summary>
    public bool HasManyVariants => _variantCount > FewVariants;

    public void CountVariant() => Interlocked.Increment(ref _variantCount);
}

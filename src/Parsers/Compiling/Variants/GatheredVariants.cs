using Ingest.Parsers.Compiling.Cases;
using Ingest.Parsers.Compiling.Operands;

namespace Ingest.Parsers.Compiling.Variants;

/// <summary>
/// For records that take several arms of one switch, and so have too many combinations for a variant each. One variant
/// has all the arms that they have been seen to take, and is compiled again as more come.
/// </summary>
internal sealed class GatheredVariants(VariantCompiler compiler)
{
    private const int MaxArms = 2048;

    /// <summary>So few arms are compiled at once.</summary>
    private const int FewArms = 4;

    /// <summary>Compiling an arm takes about as long as interpreting this many such records.</summary>
    private const int RecordsPerArm = 16;

    /// <summary>The attempts that may fail, in the search for the arms that cannot be compiled.</summary>
    private const int MaxRefusals = 48;

    private readonly Lock _gathering = new();
    private readonly HashSet<Arm> _seen = [];
    private readonly List<Arm> _waiting = [];
    private volatile Variant? _latest;
    private int _interpretedCount;
    private int _refusalCount;

    public Variant? Latest => _latest;

    private IReadOnlyList<Arm> Compiled => _latest?.Choice.Arms ?? [];

    /// <summary>Notes the arms that a record needs.</summary>
    /// <returns>A variant that has them all; null if this record is better interpreted.</returns>
    public Variant? Gather(List<Arm> arms)
    {
        lock (_gathering)
        {
            foreach (var arm in arms)
            {
                Note(arm);
            }

            // Compiling for each new arm would take a time that grows with the square of their number.
            var isWorthCompiling = _interpretedCount >= (Compiled.Count - FewArms) * RecordsPerArm;
            if (_waiting.Count > 0 && isWorthCompiling)
            {
                Add([.. _waiting]);
                _waiting.Clear();
                _interpretedCount = 0;
            }

            if (arms.TrueForAll(Compiled.Contains))
            {
                return _latest;
            }

            _interpretedCount += Math.Sign(_waiting.Count);
            return null;
        }
    }

    private void Note(Arm arm)
    {
        if (_seen.Count < MaxArms && _seen.Add(arm))
        {
            _waiting.Add(arm);
        }
        else if (!_seen.Contains(arm))
        {
            compiler.Report($"records that hold several cases each have had more than {MaxArms} different ones");
        }
    }

    /// <summary>Leaves out the arms that cannot be compiled, which it finds by halving.</summary>
    private void Add(Arm[] arms)
    {
        if (_refusalCount >= MaxRefusals)
        {
            return;
        }

        try
        {
            _latest = compiler.Compile([.. Compiled, .. arms], isGathered: true);
        }
        catch (NotCompilableException refusal)
        {
            _refusalCount++;
            if (arms.Length == 1 || _refusalCount == MaxRefusals)
            {
                compiler.Report(refusal.Message);
                return;
            }

            Add(arms[..(arms.Length / 2)]);
            Add(arms[(arms.Length / 2)..]);
        }
    }
}

using System.Collections.Concurrent;
using Ingest.Parsers.Compiling.Cases;
using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Operands;
using Ingest.Parsers.Compiling.Targets;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Compiling.Variants;

/// <summary>Compiles the variants of one layout in one mode. Several threads may do so at once.</summary>
/// <param name="onInterpreted">Hears once of each reason why some records are left to the interpreter.</param>
internal sealed class VariantCompiler(
    RecordLayout layout,
    ReadMode mode,
    IRecordEmitter emitter,
    WideSwitches switches,
    Action<string> onInterpreted
)
{
    /// <summary>What one variant has found out serves the next, but only one thread at a time.</summary>
    private readonly ConcurrentStack<LayoutMeasures> _measures = new();
    private readonly ConcurrentDictionary<string, bool> _toldReasons = new();
    private readonly SharedMethods _methods = new();
    private volatile bool _stepsOverArms = !mode.WritesOutput;

    public WideSwitches Switches => switches;

    /// <exception cref="NotCompilableException">Records with these arms need the interpreter.</exception>
    public Variant Compile(IReadOnlyList<Arm> arms, bool isGathered = false)
    {
        var measures = _measures.TryPop(out var known) ? known : new LayoutMeasures(layout.Layout);
        try
        {
            var choice = new ArmChoice(switches, arms, _methods) { StepsOverArms = _stepsOverArms };
            var loop = RecordCompiler.CompileVariant(layout, mode, emitter, measures, choice);
            if (loop is null)
            {
                _stepsOverArms = false;
                choice = choice with { StepsOverArms = false };
                loop = RecordCompiler.CompileVariant(layout, mode, emitter, measures, choice);
            }

            return new Variant(choice, loop) { IsGathered = isGathered };
        }
        finally
        {
            _measures.Push(measures);
        }
    }

    /// <summary>Gives a variant with no loop if the arms cannot be compiled.</summary>
    public Variant CompileOrRefuse(IReadOnlyList<Arm> arms)
    {
        try
        {
            return Compile(arms);
        }
        catch (NotCompilableException refusal)
        {
            Report(refusal.Message);
            return new Variant(new ArmChoice(switches, arms, _methods), loop: null);
        }
    }

    public void Report(string reason)
    {
        if (_toldReasons.TryAdd(reason, true))
        {
            onInterpreted(reason.TrimEnd('.'));
        }
    }
}

using Ingest.Parsers.Compiling;
using Ingest.Parsers.Compiling.Cases;
using Ingest.Parsers.Compiling.Operands;
using Ingest.Parsers.Compiling.Variants;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Planning;

/// <summary>The two decoders in one mode. The compiled one is made on first use.</summary>
internal sealed class DecoderPair
{
    private readonly Lazy<(RecordLoop Loop, string? InterpreterReason)> _fastest;

    public DecoderPair(RecordLayout layout, ReadMode mode, IRecordTarget target, ReadOptions options)
    {
        Interpreted = new InterpretedLoop(layout, mode).Read;
        _fastest = new(() =>
            options.ForcesInterpreter
                ? (Interpreted, "the setting 'decoder' asks for it")
                : Compile(layout, mode, target, options.MaxInlinedCases)
        );
    }

    /// <summary>The mode that these records have passed, if they are framed.</summary>
    public DecoderPair? Framer { get; init; }

    /// <summary>Slow, and says why a record fails.</summary>
    public RecordLoop Interpreted { get; }

    public RecordLoop Fastest => _fastest.Value.Loop;

    public string? InterpreterReason => _fastest.Value.InterpreterReason;

    /// <summary>
    /// Hears why the records of some case run in the interpreter while the others are compiled. That shows only when
    /// the case first comes, on any thread that decodes.
    /// </summary>
    public Action<string>? OnCaseInterpreted { get; set; }

    /// <summary>
    /// Writes one record to the cursor's output. If it is bad, nothing of it stays there, and the cursor says why.
    /// </summary>
    public bool TryWrite(RecordCursor cursor, Checkpoint record, IOutputMark mark)
    {
        mark.Set(cursor.Output!);
        if (TryWrite(cursor, record, mark, Fastest))
        {
            return true;
        }

        var isExplained = cursor.HasOverflowed || Fastest == Interpreted;
        return !isExplained && TryWrite(cursor, record, mark, Interpreted);
    }

    private static bool TryWrite(RecordCursor cursor, Checkpoint record, IOutputMark mark, RecordLoop loop)
    {
        cursor.Aim(record);
        if (cursor.ReadToStop(loop))
        {
            return true;
        }

        mark.RollBack(cursor.Output!);
        return false;
    }

    private (RecordLoop, string?) Compile(RecordLayout layout, ReadMode mode, IRecordTarget target, int maxInlinedCases)
    {
        try
        {
            var wide = WideSwitches.Find(layout.Layout, maxInlinedCases);
            return (
                wide is null ? CompileAtOnce(layout, mode, target) : CompileByCase(layout, mode, target, wide),
                null
            );
        }
        catch (NotCompilableException refusal)
        {
            return (Interpreted, refusal.Message);
        }
    }

    /// <summary>One method, unless a few large cases make that too large to be optimised.</summary>
    private RecordLoop CompileAtOnce(RecordLayout layout, ReadMode mode, IRecordTarget target)
    {
        if (PartingSwitchOf(layout, target) is not { } parting || WideSwitches.Only(parting) is not { } switches)
        {
            return RecordCompiler.Compile(layout, mode, target);
        }

        return RecordCompiler.CompileIfOptimised(layout, mode, target) ?? CompileByCase(layout, mode, target, switches);
    }

    private RecordLoop CompileByCase(RecordLayout layout, ReadMode mode, IRecordTarget target, WideSwitches switches)
    {
        var compiler = new VariantCompiler(layout, mode, target, switches, reason => OnCaseInterpreted?.Invoke(reason));
        var variants = new VariantMap(compiler);
        var inOrder = new VariantLoop(variants, Interpreted, mode.WritesOutput ? target.CreateMark : null);
        var parting = PartingSwitchOf(layout, target) is { } reading ? switches.Of(reading) : null;
        var areIndependent = layout.Records.LayoutTop.State is null && layout.Layout.Payloads.Count == 0;
        if (Framer is not { } framer || parting is not { Arms.Count: <= CaseQueue.MaxArms } || !areIndependent)
        {
            return inOrder.Read;
        }

        var fork = variants.FirstForkAt(parting);
        return new GroupedLoop(variants, fork, inOrder, () => framer.Fastest, target.CreateMark).Read;
    }

    private static SwitchReading? PartingSwitchOf(RecordLayout layout, IRecordTarget target) =>
        target.PartingSwitch(layout.Records.Field)?.Reading as SwitchReading;
}

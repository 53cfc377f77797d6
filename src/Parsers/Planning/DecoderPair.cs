using Ingest.Parsers.Compiling;
using Ingest.Parsers.Compiling.Cases;
using Ingest.Parsers.Compiling.Operands;
using Ingest.Parsers.Compiling.Variants;
using Ingest.Parsers.Interpreting;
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
            if (WideSwitches.Find(layout.Layout, maxInlinedCases) is not { } switches)
            {
                return (RecordCompiler.Compile(layout, mode, target), null);
            }

            var compiler = new VariantCompiler(layout, mode, target, switches, reason =>
                OnCaseInterpreted?.Invoke(reason)
            );
            var createMark = mode.WritesOutput ? target.CreateMark : (Func<IOutputMark>?)null;
            return (new VariantLoop(new VariantMap(compiler), Interpreted, createMark).Read, null);
        }
        catch (NotCompilableException refusal)
        {
            return (Interpreted, refusal.Message);
        }
    }
}

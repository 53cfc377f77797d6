using Ingest.Parsers.Compiling;
using Ingest.Parsers.Compiling.Operands;
using Ingest.Parsers.Compiling.Targets;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Planning;

/// <summary>The two decoders in one mode. The compiled one is made on first use.</summary>
internal sealed class DecoderPair
{
    private readonly Lazy<(RecordLoop Loop, string? InterpreterReason)> _fastest;

    public DecoderPair(RecordLayout layout, ReadMode mode, IRecordEmitter emitter, bool forcesInterpreter)
    {
        Interpreted = new InterpretedLoop(layout, mode).Read;
        _fastest = new(() =>
            forcesInterpreter ? (Interpreted, "the setting 'decoder' asks for it") : Compile(layout, mode, emitter)
        );
    }

    /// <summary>Slow, and says why a record fails.</summary>
    public RecordLoop Interpreted { get; }

    public RecordLoop Fastest => _fastest.Value.Loop;

    public string? InterpreterReason => _fastest.Value.InterpreterReason;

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

    private (RecordLoop, string?) Compile(RecordLayout layout, ReadMode mode, IRecordEmitter emitter)
    {
        try
        {
            return (RecordCompiler.Compile(layout, mode, emitter), null);
        }
        catch (NotCompilableException refusal)
        {
            return (Interpreted, refusal.Message);
        }
    }
}

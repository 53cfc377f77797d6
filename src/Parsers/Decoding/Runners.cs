using Ingest.Parsers.Compiling;

namespace Ingest.Parsers.Decoding;

/// <summary>The two decoders in one mode. The compiled one is made on first use.</summary>
internal sealed class Runners
{
    private readonly Lazy<(RecordRunner Runner, string? Reason)> _fastest;

    public Runners(LoadPlan plan, RunMode mode)
    {
        Interpreted = new InterpretedRunner(plan, mode).Run;
        _fastest = new(() =>
        {
            try
            {
                return plan.Options.ForcesInterpreter
                    ? (Interpreted, "the setting 'decoder' asks for it")
                    : (RecordCompiler.Compile(plan, mode), null);
            }
            catch (NotCompilableException refusal)
            {
                return (Interpreted, refusal.Message);
            }
        });
    }

    /// <summary>Slow, and says why a record fails.</summary>
    public RecordRunner Interpreted { get; }

    public RecordRunner Fastest => _fastest.Value.Runner;

    public string? InterpreterReason => _fastest.Value.Reason;
}

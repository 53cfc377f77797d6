using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Planning;
using Ingest.Sinks.Rows;

namespace Ingest.Fuzz;

/// <summary>
/// Code to feed arbitrary bytes to. Any exception that leaves <see cref="Run"/> is a finding, as is a crash or a hang.
/// </summary>
internal abstract class FuzzTarget
{
    /// <summary>
    /// Low ceilings keep the fuzzer from mistaking a large but lawful record for a hang, and let it reach them.
    /// </summary>
    protected static readonly ReadOptions Options = new()
    {
        Limits = Limits.Default with
        {
            MaxRecordBytes = 1 << 16,
            MaxInflatedBytes = 1 << 16,
            MaxElements = 300,
            MaxDepth = 20,
            MaxRejectBytes = 64,
        },
    };

    /// <summary>Valid inputs for the fuzzer to start from.</summary>
    public abstract IEnumerable<byte[]> Seeds();

    /// <summary>Words that mean something to the target, which the fuzzer splices in.</summary>
    public virtual IEnumerable<string> Words => [];

    public abstract void Run(byte[] input);

    protected static void CompareDecoders(TablePlan compiled, TablePlan interpreted, byte[] bytes)
    {
        var decoded = new DecodedInput(compiled, bytes, batchBytes: 1 + (bytes.Length % 150));
        decoded.RequireAccountedFor(mayHaveFooter: true);
        decoded.RequireSameAs(new DecodedInput(interpreted, bytes), "The compiler in batches and the interpreter");
    }
}

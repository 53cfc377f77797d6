using System.Reflection.Emit;

namespace Ingest.Parsers.Compiling.Emitting;

/// <summary>A place to jump to, which knows whether anything does.</summary>
internal sealed class JumpTarget(Label label)
{
    public Label Label { get; } = label;

    public bool IsUsed { get; set; }
}

/// <summary>Where <see cref="ILWriter.Dispatch"/> jumps for one value.</summary>
internal sealed record DispatchCase(long Value, JumpTarget Target);

using System.Reflection.Emit;

namespace Ingest.Parsers.Compiling.Emitting;

/// <summary>A local variable of the compiled method.</summary>
internal sealed class Variable(LocalBuilder local) : Code(local.LocalType, il => il.Emit(OpCodes.Ldloc, local))
{
    public LocalBuilder Local { get; } = local;

    /// <summary>For an <c>out</c> argument.</summary>
    public Code Address => new(typeof(void), il => il.Emit(OpCodes.Ldloca, Local));
}

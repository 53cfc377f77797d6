using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Operands;

namespace Ingest.Parsers.Compiling.Targets;

/// <summary>A target's part in compiling: the code that writes a record once it has been read.</summary>
internal interface IRecordEmitter
{
    /// <summary>
    /// Is called once for each method that is compiled, and emits code that runs for each record. That code finds the
    /// target's output through <see cref="ILWriter.Cursor"/>. If the record then fails, the caller takes back what
    /// was written.
    /// </summary>
    /// <exception cref="NotCompilableException">The target needs the interpreter for these records.</exception>
    void EmitRecord(CompiledRecord record, IEmitContext context);
}

/// <summary>A record that has been read and checked. It is valid until the next one is read.</summary>
/// <param name="Bytes">The record's own bytes.</param>
/// <param name="Offset">Its byte offset in its file or message.</param>
internal sealed record CompiledRecord(Operand? Value, BytesOperand Bytes, Code Offset);

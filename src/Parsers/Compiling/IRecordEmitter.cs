namespace Ingest.Parsers.Compiling;

/// <summary>A target's part in compiling: the code that writes a record once it has been read.</summary>
internal interface IRecordEmitter
{
    /// <param name="bytes">The record's own bytes.</param>
    void EmitRecord(RecordCompiler compiler, Operand? record, ByteOperand bytes);
}

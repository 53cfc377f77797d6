using System.Reflection;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Operands;
using Ingest.Parsers.Compiling.Runtimes;

namespace Ingest.Parsers.Compiling.Flow;

/// <summary>
/// An empty buffer for bytes that compiled code makes. Each place in the code has its own, so what it holds is good
/// until that place runs again.
/// </summary>
internal sealed class ScratchBuffer(ILWriter il, int index)
{
    private static readonly FieldInfo StartField = InternalMembers.Field<ByteBuffer>(nameof(ByteBuffer.Start));
    private static readonly FieldInfo CursorField = InternalMembers.Field<ByteBuffer>(nameof(ByteBuffer.Cursor));

    /// <summary>The <see cref="ByteBuffer"/>, for calls that append to it.</summary>
    public Code Buffer { get; } = il.Hold(Code.Call(CursorRuntime.Scratch, il.Cursor, index));

    public void Append(BytesOperand bytes) => il.Do(Code.Call(ByteRuntime.Append, Buffer, bytes.Address, bytes.Length));

    /// <summary>What has been appended so far.</summary>
    public BytesOperand ToBytes()
    {
        var start = il.Hold(Buffer.Field(StartField));
        return new BytesOperand(start, il.Hold(Buffer.Field(CursorField) - start));
    }

    /// <summary>The same, where all of it is valid UTF-8.</summary>
    public BytesOperand ToText() => ToBytes().AsCheckedUtf8();
}

/// <summary>Numbers the scratch buffers of one method.</summary>
internal sealed class ScratchBuffers(ILWriter il)
{
    private int _count;

    public ScratchBuffer Create() => new(il, _count++);

    /// <summary>Makes a <see cref="ZeroPaddedCopy"/>, which is likewise good until this place runs again.</summary>
    public BytesOperand CopyWithZeros(BytesOperand bytes)
    {
        var copy = Code.Call(CursorRuntime.CopyWithZeros, il.Cursor, _count++, bytes.AsSpan());
        return new BytesOperand(il.Hold(copy), bytes.Length);
    }
}

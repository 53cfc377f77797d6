using Ingest.Parsers.Analysis;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Flow;
using Ingest.Parsers.Compiling.Operands;
using Ingest.Parsers.Compiling.Runtimes;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Compiling.Streams;

/// <summary>Moves through the bytes of streams, and checks their bounds.</summary>
internal sealed class StreamCompiler(ILWriter il, Branches branches, ShortExit shortExit, StaticSizes sizes)
{
    /// <summary>The stream, or the fork of it, that says where reading stands now.</summary>
    public static CompiledStream Current(CompiledStream stream, CompileContext context)
    {
        var current = context.Forks.LastOrDefault(fork => fork.Original == stream.Original) ?? stream;
        if (context.Rereading is not null && current.Rereading != context.Rereading)
        {
            throw context.Refuse("asks, inside a repeat, where a stream outside it stands");
        }

        return current;
    }

    /// <summary>A stream of just these bytes.</summary>
    public CompiledStream Open(BytesOperand bytes, CompileContext context)
    {
        var start = il.Hold(bytes.Address);
        var end = bytes.Length.Constant is null ? il.Hold(start + bytes.Length) : start + bytes.Length;
        var position = new ReadPosition(start, CheckedBytes: bytes.Length.Constant ?? 0);
        return new CompiledStream(position, start, end) { Rereading = context.Rereading };
    }

    /// <summary>A stream of a <see cref="ZeroPaddedCopy"/>. Its first fixed fields need no bounds check.</summary>
    public CompiledStream OpenPadded(BytesOperand copy, CompileContext context)
    {
        var position = new ReadPosition(copy.Address, CheckedBytes: ZeroPaddedCopy.ZeroBytes);
        var end = il.Hold(copy.Address + copy.Length);
        return new CompiledStream(position, copy.Address, end) { Rereading = context.Rereading, IsZeroPadded = true };
    }

    /// <summary>The count of bytes from where a stream stands to its end, without any zeros after that.</summary>
    public Code BytesLeft(CompiledStream stream)
    {
        var count = EndOf(stream) - stream.Position.Address;
        return stream.IsZeroPadded ? Code.Call(NumberRuntime.Select, count > 0, count, 0) : count;
    }

    /// <summary>Where to go when a stream ends before an address. Only that of the records may yet have more.</summary>
    public JumpTarget ShortOf(CompiledStream stream, Code neededEnd, CompileContext context) =>
        stream.HoldsRecords ? shortExit.Needing(neededEnd) : context.OnFailure;

    /// <summary>Where to go when a stream ends too soon, and it is not known by how much.</summary>
    public JumpTarget ShortOfMore(CompiledStream stream, CompileContext context) =>
        ShortOf(stream, stream.End + 1, context);

    /// <summary>Checks that some bytes are there, unless that is known already.</summary>
    public void Need(CompiledStream stream, long bytes, CompileContext context)
    {
        if (stream.Position.CheckedBytes < bytes)
        {
            CheckBound(stream, stream.Position.After(bytes).Address, context);
            stream.Position = stream.Position with { CheckedBytes = bytes };
        }
    }

    /// <summary>One bounds check for all the fields of fixed size that come next.</summary>
    public void NeedFixedFields(CompiledStream stream, IEnumerable<Field> nextFields, CompileContext context)
    {
        if (stream.Position is not { BitState: null, CheckedBytes: 0 })
        {
            return;
        }

        var start = stream.Position.WithinByte;
        var end = start;
        foreach (var field in nextFields)
        {
            if (sizes.After(field, end) is not { } next)
            {
                break;
            }

            end = next;
        }

        Need(stream, end.Bytes - start.Bytes, context);
    }

    /// <summary>Moves past bytes, and gives their address.</summary>
    /// <param name="size">From 0 to <see cref="NumberRuntime.MaxAmount"/>.</param>
    public Code Take(CompiledStream stream, Code size, CompileContext context)
    {
        var start = stream.Position.Address;
        if (size.Constant is { } bytes)
        {
            Need(stream, bytes, context);
            stream.Position = stream.Position.After(bytes);
            return start;
        }

        var end = il.Hold(start + size);
        CheckBound(stream, end, context);
        stream.Position = new ReadPosition(end);
        return start;
    }

    public BytesOperand TakeRest(CompiledStream stream, CompileContext context)
    {
        var start = stream.Position.Address;
        var size = il.Hold(BytesLeft(stream));
        if (stream.HoldsRecords || stream.IsZeroPadded)
        {
            Take(stream, size, context);
        }
        else
        {
            stream.Position = new ReadPosition(stream.End);
        }

        return new BytesOperand(start, size);
    }

    /// <summary>Moves past the bytes up to a window's terminator.</summary>
    public BytesOperand TakeTerminated(CompiledStream stream, Window window, CompileContext context)
    {
        var start = stream.Position.Address;
        var terminator = window.Terminator!;
        var found = il.Hold(Code.Call(ByteRuntime.Find, start, stream.Bound - start, il.Object(terminator)));
        var length = il.Declare(found + (window.IncludesTerminator ? terminator.Length : 0));
        var next = il.Declare(start + found + (window.ConsumesTerminator ? terminator.Length : 0));
        branches.When(found < 0, () =>
        {
            var isTrueEnd = stream.HoldsRecords ? AreBytesAfter(BytesAfter.None) : 1;
            var isShort = window.RequiresTerminator ? 1 : !isTrueEnd;
            il.JumpIf(isShort, ShortOfMore(stream, context));
            il.Set(length, stream.IsZeroPadded ? BytesLeft(stream) : stream.End - start);
            il.Set(next, start + length);
        });
        stream.Position = new ReadPosition(next);
        return new BytesOperand(start, length);
    }

    /// <summary>The address of a stream's end. That of the records may be past the bytes at hand.</summary>
    public Code EndOf(CompiledStream stream) =>
        stream.HoldsRecords ? Code.Call(CursorRuntime.StreamEnd, il.Cursor) : stream.End;

    public Code IsAtEnd(CompiledStream stream, CompileContext context)
    {
        var position = stream.Position;
        var hasNoBytes = position.Address >= stream.End;
        var isAtEnd = il.Declare(position.IsAligned ? hasNoBytes : hasNoBytes & !position.UnreadBitCount);
        if (stream.HoldsRecords)
        {
            branches.When(isAtEnd, () =>
            {
                il.JumpIf(AreBytesAfter(BytesAfter.Unknown), ShortOfMore(stream, context));
                il.Set(isAtEnd, AreBytesAfter(BytesAfter.None));
            });
        }

        return isAtEnd;
    }

    private void CheckBound(CompiledStream stream, Code end, CompileContext context) =>
        il.JumpIf(end > stream.Bound, ShortOf(stream, end, context));

    private Code AreBytesAfter(BytesAfter state) => il.CursorField(nameof(RecordCursor.BytesAfter)).Is((long)state);
}

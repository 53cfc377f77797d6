using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Expressions;
using Ingest.Parsers.Compiling.Flow;
using Ingest.Parsers.Compiling.Operands;
using Ingest.Parsers.Compiling.Runtimes;
using Ingest.Parsers.Compiling.Streams;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Compiling.Fields;

/// <summary>Reads a field's window: takes its bytes from the stream, trims them, and runs its process.</summary>
internal sealed class WindowCompiler(
    ILWriter il,
    ScratchBuffers scratch,
    StreamCompiler streams,
    Allowances allowances,
    ExpressionCompiler expressions
)
{
    private static readonly BytesOperand NoBytes = new(Address: 0, Length: 0);

    public BytesOperand Read(Window window, CompiledStream stream, CompileContext context)
    {
        var taken = Take(window, stream, context);
        var hasPadding = window.IsSized && (window.Terminator is not null || window.PadRight is not null);
        var content = hasPadding ? Trim(taken, window) : taken;
        return window.Process is null ? content : Process(window.Process, content, context);
    }

    /// <summary>The same, as a stream for a type to read.</summary>
    public CompiledStream Open(Window window, CompiledStream stream, CompileContext context)
    {
        var content = Read(window, stream, context);
        return window.IsZeroPadded
            ? streams.OpenPadded(scratch.CopyWithZeros(content), context)
            : streams.Open(content, context);
    }

    /// <summary>Only moves past a window. A sized one keeps its padding.</summary>
    public BytesOperand Take(Window window, CompiledStream stream, CompileContext context)
    {
        if (!window.IsSized)
        {
            return streams.TakeTerminated(stream, window, context);
        }

        if (window.Size is null)
        {
            return streams.TakeRest(stream, context);
        }

        var size = expressions.EvaluateSize(window.Size, context);
        return new BytesOperand(streams.Take(stream, size, context), size);
    }

    private BytesOperand Trim(BytesOperand bytes, Window window)
    {
        var endsAtOneByte = window is { Terminator: [_], PadRight: null, IncludesTerminator: false };
        if (endsAtOneByte && bytes.Length.Constant is > 0 and <= sizeof(long))
        {
            return TrimWord(bytes, (int)bytes.Length.Constant.Value, window.Terminator![0]);
        }

        var length = il.Hold(Code.Call(ByteRuntime.Trim, bytes.Address, bytes.Length, il.Object(window)));
        return bytes with { Length = length };
    }

    private BytesOperand TrimWord(BytesOperand bytes, int size, byte terminator)
    {
        var word = bytes.Address.Load(size, isBigEndian: false);
        var length = il.Hold(Code.Call(ByteRuntime.FindInWord, word, size, terminator));
        return bytes with { Length = length, Word = terminator == 0 ? word : null };
    }

    private BytesOperand Process(ProcessCall call, BytesOperand input, CompileContext context)
    {
        var (integer, first, second) = EvaluateArguments(call, context);
        var output = scratch.Create();
        var run = Code.Call(
            ByteRuntime.Process,
            il.Object(call.Process),
            input.Address,
            input.Length,
            integer,
            first.Address,
            first.Length,
            second.Address,
            second.Length,
            output.Buffer,
            allowances.InflatedBytesLeft(context)
        );
        var length = il.Hold(run);
        il.JumpIf(length.Is(ByteRuntime.ProcessTooLarge), context.OnReject);
        il.JumpIf(length < 0, context.OnFailure);
        allowances.SpendInflatedBytes(length, context);
        return output.ToBytes();
    }

    private Arguments EvaluateArguments(ProcessCall call, CompileContext context)
    {
        Code integer = 0;
        List<BytesOperand> bytes = [];
        foreach (var argument in call.Arguments)
        {
            switch (argument.Type.Kind)
            {
                case TypeKind.Bytes or TypeKind.Text:
                    bytes.Add(expressions.EvaluateBytes(argument, context));
                    break;
                case TypeKind.Integer:
                    integer = expressions.EvaluateInteger(argument, context).Low;
                    break;
                default:
                    throw context.Refuse($"passes {argument.Type} to {call.Process.Name}");
            }
        }

        return new Arguments(integer, bytes.ElementAtOrDefault(0) ?? NoBytes, bytes.ElementAtOrDefault(1) ?? NoBytes);
    }

    /// <summary>The operands for a <c>ProcessArguments</c>.</summary>
    private sealed record Arguments(Code Integer, BytesOperand First, BytesOperand Second);
}

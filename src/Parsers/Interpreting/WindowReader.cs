using Ingest.Parsers.Model;
using Ingest.Parsers.Processes;

namespace Ingest.Parsers.Interpreting;

/// <summary>Reads the bytes that a field's size or terminator marks out, and runs its <c>process</c> on them.</summary>
internal sealed class WindowReader(InterpreterState state, Evaluator expressions)
{
    private readonly ByteReader _bytes = state.Bytes;

    public ReadOnlyMemory<byte> Read(Window window, ByteStream stream, NameScope scope) =>
        ContentOf(window, Skip(window, stream, scope), scope);

    /// <summary>The window as a stream of its own, for a user type to read.</summary>
    public ByteStream Open(Window window, ByteStream stream, NameScope scope)
    {
        var range = Skip(window, stream, scope);
        if (window is { Process: null, IsZeroPadded: false })
        {
            return new ByteStream(stream.Source, range.Start, range.Length);
        }

        var content = ContentOf(window, range, scope);
        var origin = stream.Source.Origin ?? range;
        ByteSource source = window.IsZeroPadded
            ? new ZeroPaddedSource(content) { Origin = origin }
            : new MemorySource(content) { Origin = origin };
        return new ByteStream(source, start: 0, content.Length) { IsZeroPadded = window.IsZeroPadded };
    }

    /// <summary>Moves past a window, and gives its bytes less terminator and padding.</summary>
    public ByteRange Skip(Window window, ByteStream stream, NameScope scope)
    {
        if (!window.IsSized)
        {
            return _bytes.SkipToTerminator(stream, window);
        }

        var range = _bytes.Skip(stream, SizeOf(window, stream, scope));
        if (window.Terminator is null && window.PadRight is null)
        {
            return range;
        }

        var length = Terminators.TrimmedLength(_bytes.Fetch(range).Span, window);
        return range with { End = range.Start + length };
    }

    public long SizeOf(Window window, ByteStream stream, NameScope scope)
    {
        var size = window.Size is null
            ? Math.Max(0, stream.Size - stream.Position)
            : expressions.Integer(window.Size, scope);
        return _bytes.Admit(stream, size);
    }

    private ReadOnlyMemory<byte> ContentOf(Window window, ByteRange range, NameScope scope)
    {
        var bytes = _bytes.Fetch(range);
        if (window.Process is not null)
        {
            return state.Mode.Outputs is { } outputs
                ? ProcessOnce(window, range, scope, outputs)
                : Process(window.Process, bytes, scope);
        }

        // Other sources only lend their bytes.
        state.Budget.GrowTree(range.Source is PagedSource ? bytes.Length : 0);
        return bytes;
    }

    private ReadOnlyMemory<byte> ProcessOnce(Window window, ByteRange range, NameScope scope, ProcessedWindows outputs)
    {
        if (outputs.TryGetValue((window, range), out var output))
        {
            state.Budget.CountInflated(output.Length);
            return output;
        }

        output = Process(window.Process!, _bytes.Fetch(range), scope);
        outputs[(window, range)] = output;
        return output;
    }

    private ReadOnlyMemory<byte> Process(ProcessCall call, ReadOnlyMemory<byte> input, NameScope scope)
    {
        var values = call.Arguments.Select(argument => expressions.Evaluate(argument, scope)).ToList();
        if (values.Contains(null))
        {
            throw state.Here.Absent($"an argument of {call.Process.Name}");
        }

        var integer = values.OfType<IntegerValue>().FirstOrDefault()?.Number ?? 0;
        var byteArguments = values.Where(value => value is BytesValue or TextValue).Select(BytesOf).ToList();
        var first = byteArguments.ElementAtOrDefault(0);
        var second = byteArguments.ElementAtOrDefault(1);
        var arguments = new ProcessArguments((long)integer, first.Span, second.Span);
        return state.Transcoder.Run(call.Process, input.Span, arguments);
    }

    private ReadOnlyMemory<byte> BytesOf(Value? argument) =>
        argument is TextValue text ? state.Transcoder.Utf8(text) : ((BytesValue)argument!).Bytes;
}

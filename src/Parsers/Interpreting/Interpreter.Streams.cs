using Ingest.Parsers.Buffers;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Processes;

namespace Ingest.Parsers.Interpreting;

// Taking bytes, bits and windows from a stream. Every bounds check of the interpreter is here.
internal sealed partial class Interpreter
{
    /// <summary>A search for a terminator looks this far, and then this many times as far each time.</summary>
    private const int FirstSearchBytes = 256;
    private const int SearchGrowth = 4;

    private readonly ByteBuffer _scratch = new();

    /// <summary>The latest large outputs. A span does not keep a spilled one from being collected.</summary>
    private ReadOnlyMemory<byte>[]? _outputs;
    private uint _outputCount;

    /// <summary>How far searches for terminators have looked in this record.</summary>
    private long _searchedEnd;

    public bool IsAtEnd(ByteStream stream)
    {
        if (stream.BitsLeft > 0)
        {
            return false;
        }

        if (stream.End is { } end)
        {
            return stream.Offset >= end;
        }

        return stream.Peek(1).IsEmpty
            && stream.Source.BytesAfter switch
            {
                BytesAfter.None => true,
                BytesAfter.More => false,
                _ => throw Shortage(stream, 1),
            };
    }

    private ReadOnlyMemory<byte> Take(ByteStream stream, int count)
    {
        stream.BitsLeft = 0;
        var bytes = stream.Peek(count);
        if (bytes.Length < count)
        {
            throw Shortage(stream, count);
        }

        stream.Offset += count;
        return bytes;
    }

    private ulong TakeBits(ByteStream stream, BitsReading reading)
    {
        var left = stream.BitOrder == reading.Order ? stream.BitsLeft : 0;
        var (start, skip) = left > 0 ? (stream.Offset - 1, 8 - left) : (stream.Offset, 0);
        var touched = (skip + reading.Bits + 7) / 8;
        Take(stream, (int)(start + touched - stream.Offset));
        (stream.BitsLeft, stream.BitOrder) = ((touched * 8) - skip - reading.Bits, reading.Order);
        return Numbers.ReadBits(stream.Source.Read(start, touched).Span, skip, reading.Bits, reading.Order);
    }

    private ReadOnlyMemory<byte> ReadBytes(Window window, ByteStream stream, Scope scope)
    {
        var bytes = Fetch(Cut(window, stream, scope));
        if (window.Process is not null)
        {
            return Process(window.Process, bytes, scope);
        }

        // Other sources only lend their bytes.
        GrowTree(stream.Source is PagedSource ? bytes.Length : 0);
        return bytes;
    }

    private ByteStream OpenWindow(Window window, ByteStream stream, Scope scope)
    {
        var range = Cut(window, stream, scope);
        if (window.Process is null)
        {
            return new ByteStream(stream.Source, range.Start, range.End - range.Start);
        }

        var output = Process(window.Process, Fetch(range), scope);
        return new ByteStream(new MemorySource(output) { Origin = stream.Source.Origin ?? range }, 0, output.Length);
    }

    /// <summary>Moves past a window, and gives its bytes less terminator and padding.</summary>
    private ByteRange Cut(Window window, ByteStream stream, Scope scope)
    {
        if (!window.IsSized)
        {
            return CutAtTerminator(window, stream);
        }

        var size = SizeOf(window, stream, scope);
        var range = new ByteRange(stream.Source, stream.Offset, stream.Offset + size);
        if (size > 0 && stream.Source.Read(range.End - 1, 1).IsEmpty)
        {
            throw Shortage(stream, size);
        }

        stream.Offset = range.End;
        return window.Terminator is null && window.PadRight is null
            ? range
            : range with
            {
                End = range.Start + Terminators.TrimmedLength(Fetch(range).Span, window),
            };
    }

    private long SizeOf(Window window, ByteStream stream, Scope scope)
    {
        var size = window.Size is null ? Math.Max(0, stream.Size - stream.Position) : Integer(window.Size, scope);
        stream.BitsLeft = 0;
        if (size < 0)
        {
            throw Fail(RejectKind.Invalid, $"its size is negative: {size}");
        }

        return size > (stream.End ?? long.MaxValue / 2) - stream.Offset && size > 0
            ? throw Shortage(stream, size)
            : (long)size;
    }

    private ByteRange CutAtTerminator(Window window, ByteStream stream)
    {
        stream.BitsLeft = 0;
        var (start, terminator) = (stream.Offset, window.Terminator!);
        for (long reach = FirstSearchBytes; ; reach *= SearchGrowth)
        {
            var wanted = (int)Math.Min(reach, Limits.MaxRecordBytes + 1L);
            var bytes = stream.Peek(wanted).Span;
            if (stream.Source is PagedSource)
            {
                _searchedEnd = Math.Max(_searchedEnd, start + wanted);
            }

            var found = Terminators.Find(bytes, terminator);
            if (found >= 0)
            {
                stream.Offset += window.ConsumesTerminator ? found + terminator.Length : found;
                return new ByteRange(
                    stream.Source,
                    start,
                    start + found + (window.IncludesTerminator ? terminator.Length : 0)
                );
            }

            if (bytes.Length == wanted && wanted <= Limits.MaxRecordBytes)
            {
                continue;
            }

            var end = start + bytes.Length;
            var isStreamEnd = stream.End is null
                ? stream.Source.BytesAfter == BytesAfter.None && bytes.Length < wanted
                : stream.End == end;
            if (isStreamEnd && !window.RequiresTerminator)
            {
                stream.Offset = end;
                return new ByteRange(stream.Source, start, end);
            }

            var cause =
                $"its terminator {Wording.Bytes(terminator)} is not in the "
                + $"{Wording.Count(bytes.Length, "byte")} that follow";
            throw stream.End == end ? Fail(RejectKind.Invalid, cause) : Fail(RejectKind.Truncated, cause, end + 1);
        }
    }

    private ReadOnlyMemory<byte> Fetch(ByteRange range)
    {
        var count = range.End - range.Start;
        return count <= Limits.MaxRecordBytes || range.Source is MemorySource
            ? range.Source.Read(range.Start, (int)count)
            : throw Fail(
                RejectKind.Limit,
                $"its {count} bytes are past the limit of {Limits.MaxRecordBytes}; "
                    + $"raise {Limits.Names.MaxRecordBytes} if that is expected"
            );
    }

    private ReadOnlyMemory<byte> Process(ProcessCall call, ReadOnlyMemory<byte> input, Scope scope)
    {
        var values = call.Arguments.Select(argument => Evaluate(argument, scope)).ToList();
        var runs = values.OfType<BytesValue>().Select(run => run.Bytes).ToList();
        if (values.Contains(null))
        {
            throw Absent($"an argument of {call.Process.Name}");
        }

        var integer = values.OfType<IntegerValue>().FirstOrDefault()?.Number ?? 0;
        var arguments = new ProcessArguments(
            (long)integer,
            runs.ElementAtOrDefault(0).Span,
            runs.ElementAtOrDefault(1).Span
        );
        _scratch.Clear();
        var problem = call.Process.Run(
            input.Span,
            arguments,
            _scratch,
            (int)(Limits.MaxInflatedBytes - _inflatedBytes)
        );
        if (problem is not null)
        {
            _scratch.Reset(ByteBuffer.LargeBytes);
            var cause = $"{call.Process.Name} failed: {problem}";
            throw problem == ByteProcess.TooLarge
                ? Fail(RejectKind.Limit, $"{cause}; raise {Limits.Names.MaxInflatedBytes} if that is expected")
                : Fail(RejectKind.Invalid, cause);
        }

        _inflatedBytes += _scratch.Length;
        GrowTree(_scratch.Length < ByteBuffer.LargeBytes ? _scratch.Length : 0);
        return TakeScratch();
    }

    private ReadOnlyMemory<byte> TakeScratch()
    {
        var output = _scratch.Take();
        if (output.Length >= ByteBuffer.LargeBytes)
        {
            _outputs ??= new ReadOnlyMemory<byte>[4];
            _outputs[_outputCount++ % _outputs.Length] = output;
        }

        return output;
    }

    /// <summary>
    /// Running out of a sized stream is bad data; running out of input may only mean that more is to come.
    /// </summary>
    private DataException Shortage(ByteStream stream, Int128 count)
    {
        var needs = $"it needs {Wording.Count(count, "byte")}";
        if (stream.End is { } end && stream.Offset + count > end)
        {
            return Fail(
                RejectKind.Invalid,
                $"{needs}, but the field that holds it has {Math.Max(0, end - stream.Offset)} left"
            );
        }

        return Fail(
            RejectKind.Truncated,
            $"{needs}, but the input ends first",
            (long)Int128.Min(stream.Offset + count, long.MaxValue / 2)
        );
    }
}

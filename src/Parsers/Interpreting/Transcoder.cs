using Ingest.Parsers.Buffers;
using Ingest.Parsers.Processes;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Interpreting;

/// <summary>Makes new bytes from a field's own: the output of a <c>process</c>, or text as UTF-8.</summary>
internal sealed class Transcoder(RecordBudget budget, PresentPlace here)
{
    private const int HeldOutputs = 4;

    private readonly ByteBuffer _scratch = new();

    /// <summary>The latest large outputs. A span does not keep a spilled one from being collected.</summary>
    private ReadOnlyMemory<byte>[]? _outputs;
    private uint _outputCount;

    /// <summary>Text as UTF-8.</summary>
    public ReadOnlyMemory<byte> Utf8(TextValue text) =>
        TryUtf8(text) ?? throw here.Fail(RejectKind.Conversion, Wording.InvalidText(text));

    /// <summary>Text as UTF-8, or null if it is not valid in its encoding.</summary>
    public ReadOnlyMemory<byte>? TryUtf8(TextValue text)
    {
        if (text.Encoding == TextEncoding.Utf8)
        {
            return System.Text.Unicode.Utf8.IsValid(text.Bytes.Span) ? text.Bytes : default(ReadOnlyMemory<byte>?);
        }

        _scratch.Clear();
        var isValid = text.Encoding.TryAppendUtf8(text.Bytes.Span, _scratch);
        return isValid ? TakeOutput() : default(ReadOnlyMemory<byte>?);
    }

    public ReadOnlyMemory<byte> Run(ByteProcess process, ReadOnlySpan<byte> input, ProcessArguments arguments)
    {
        _scratch.Clear();
        var problem = process.Run(input, arguments, _scratch, budget.InflatableBytes);
        if (problem is not null)
        {
            _scratch.Reset(ByteBuffer.LargeBytes);
            var cause = $"{process.Name} failed: {problem}";
            throw problem == ByteProcess.TooLarge
                ? here.PastLimit(cause, budget.Limits.Names.MaxInflatedBytes)
                : here.Invalid(cause);
        }

        budget.CountInflated(_scratch.Length);
        budget.GrowTree(_scratch.Length < ByteBuffer.LargeBytes ? _scratch.Length : 0);
        return TakeOutput();
    }

    /// <summary>Lets go of the memory that a rare large record took.</summary>
    public void Release()
    {
        _outputs = null;
        _scratch.Reset(ByteBuffer.LargeBytes);
    }

    private ReadOnlyMemory<byte> TakeOutput()
    {
        var output = _scratch.Take();
        if (output.Length >= ByteBuffer.LargeBytes)
        {
            _outputs ??= new ReadOnlyMemory<byte>[HeldOutputs];
            _outputs[_outputCount++ % HeldOutputs] = output;
        }

        return output;
    }
}

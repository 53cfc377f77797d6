using Ingest.Parsers.Inputs;

namespace Ingest.Formats.Inputs.Text;

/// <summary>Finds the message at an offset. The index fills as the content is read, so this reads ahead.</summary>
internal sealed class LineMessages(IInputBytes content, MessageIndex index) : IMessageBounds
{
    private const int StepBytes = 16 << 10;

    public InputMessage? MessageAt(long offset)
    {
        Span<byte> probe = stackalloc byte[1];
        var reach = offset;
        while (offset >= index.End && content.Read(reach, probe) > 0)
        {
            reach += StepBytes;
        }

        return index.Find(offset);
    }
}

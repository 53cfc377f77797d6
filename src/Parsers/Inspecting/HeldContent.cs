using Ingest.Parsers.Buffers;
using Ingest.Parsers.Framing;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Inspecting;

/// <summary>Framed content, with the buffer that has its bytes.</summary>
internal sealed record HeldContent(FramedContent Content, ByteBuffer Buffer)
{
    /// <summary>
    /// Its area, in which the interpreter can read a record that reaches into later blocks. Errors there name the
    /// offsets that a load names, and not the block's.
    /// </summary>
    public RecordArea AreaWithBytes()
    {
        var area = Content.Area;
        var own = area.Holder.Stream.Source;
        if (!area.Field.SpansBlocks && !own.IsOutput)
        {
            return area;
        }

        var bytes = area.Field.SpansBlocks
            ? Content.BytesFrom(area.Start, Buffer)
            : own.Read(0, (int)Content.VisibleEnd);
        var source = new MemorySource(bytes, Content.VisibleEnd - bytes.Length) { IsOutput = own.IsOutput };
        return area.Excerpt(source, area.Start, context: default);
    }
}

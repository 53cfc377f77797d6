using Ingest.Parsers.Buffers;
using Ingest.Parsers.Framing;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Inspecting;

/// <summary>Framed content, with the buffer that has its bytes.</summary>
internal sealed record HeldContent(FramedContent Content, ByteBuffer Buffer)
{
    /// <summary>Its area, in which the interpreter can read a record that reaches into later blocks.</summary>
    public RecordArea AreaWithBytes()
    {
        var area = Content.Area;
        if (!area.Field.SpansBlocks)
        {
            return area;
        }

        var source = new MemorySource(Content.BytesFrom(area.Start, Buffer), area.Start);
        return area.Excerpt(source, area.Start, context: default);
    }
}

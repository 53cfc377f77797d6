using Ingest.Parsers.Buffers;
using Ingest.Parsers.Framing.Contents;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Framing.Probing;

/// <summary>The framer's working memory: it tries records and headers, and keeps nothing of them.</summary>
internal sealed class RecordProbe(ReadPlan plan)
{
    private readonly IOutputMark _mark = plan.Target.CreateMark();
    private BlockReader? _blocks;

    public ReadPlan Plan { get; } = plan;

    public RecordCursor Cursor { get; } = plan.CreateCursor();

    public BlockReader Blocks => _blocks ??= new BlockReader(Plan);

    private RecordOutput Output => field ??= Plan.Target.CreateOutput();

    /// <summary>Why the record that the cursor is aimed at does not decode, or null if it does.</summary>
    /// <param name="end">Where its frame ends.</param>
    public DataException? TryRecord(long end)
    {
        if (Plan.Blocks is not null)
        {
            var source = Plan.Use.SeeksFor is null ? Cursor.VisibleBytes() : Cursor.Area.Stream.Source;
            var frame = new BlockFrame(Cursor.Area, Cursor.Index, new ByteRange(source, Cursor.Offset, end));
            return Blocks.Read(frame, Cursor.Area.FirstPlace.Context.State).Failure;
        }

        Cursor.RecordOrigin = default;
        Cursor.Output = Output;
        var isGood = Plan.DecodeFramed.TryWrite(Cursor, Cursor.Position, _mark);
        Output.Clear();
        return isGood ? null : Cursor.Failure;
    }

    public void Release()
    {
        Cursor.Release();
        _blocks?.Release();
    }

    /// <exception cref="DataException">The target cannot take the header.</exception>
    public void TryHeader(RecordArea area)
    {
        try
        {
            Cursor.Writer.WriteHeader(area.Top, default, Output);
        }
        catch (BufferLimitException tooLarge)
        {
            throw new DataException(RejectKind.Limit, tooLarge.Message, null, 0, 0);
        }
        finally
        {
            Output.Clear();
        }
    }
}

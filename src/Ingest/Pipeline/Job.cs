using System.Diagnostics;
using Ingest.Parsers.Decoding;
using Ingest.Parsers.Rows;
using Ingest.Telemetry;

namespace Ingest.Pipeline;

/// <summary>A unit on its way through the pipeline, with the rows that it has borrowed until it finishes.</summary>
internal sealed class Job(IWorkUnit unit, RowBatch rows, Activity? trace)
{
    public IWorkUnit Unit => unit;

    public RowBatch Rows => rows;

    public Activity? Trace => trace;

    public long SubmittedAt { get; } = Stopwatch.GetTimestamp();

    public TaskCompletionSource Decoded { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public DecodeCounts Counts { get; private set; }

    public void Decode(BatchDecoder decoder)
    {
        using var span = Tracing.StartDecode(trace);
        rows.Clear();
        Counts = unit.Decode(decoder, rows);
    }
}

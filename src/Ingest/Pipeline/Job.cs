using System.Diagnostics;
using Ingest.Parsers.Decoding;
using Ingest.Parsers.Records;
using Ingest.Sinks.Rows;
using Ingest.Telemetry;

namespace Ingest.Pipeline;

/// <summary>A unit on its way through the pipeline, with the rows that it has borrowed until it finishes.</summary>
internal sealed class Job(IWorkUnit unit, RowBatch rows, PipelineContext context, UnitSizer sizer)
{
    private long _submittedAt = context.Time.GetTimestamp();

    public IWorkUnit Unit => unit;

    public RowBatch Rows => rows;

    public PipelineContext Context => context;

    public UnitSizer Sizer => sizer;

    public Activity? Trace { get; } = context.Telemetry.StartBatch(unit.InputBytes, unit.ReadTime);

    /// <summary>The time since the unit, or its present portion, was handed over.</summary>
    public TimeSpan Age => context.Time.GetElapsedTime(_submittedAt);

    public TaskCompletionSource Decoded { get; private set; } = NewSignal();

    public DecodeCounts Counts { get; private set; }

    /// <summary>An earlier portion of the unit is stored.</summary>
    public bool IsContinued { get; private set; }

    public void Decode(Decoders decoders)
    {
        using var span = Tracing.StartDecode(Trace);
        rows.Clear();
        Counts = unit.Decode(decoders, rows);
        decoders.Release();
    }

    /// <summary>Starts on the unit's next portion, if it has one.</summary>
    public bool TryGoOn()
    {
        if (!unit.TryGoOn())
        {
            return false;
        }

        IsContinued = true;
        _submittedAt = context.Time.GetTimestamp();
        Decoded = NewSignal();
        return true;
    }

    private static TaskCompletionSource NewSignal() => new(TaskCreationOptions.RunContinuationsAsynchronously);
}

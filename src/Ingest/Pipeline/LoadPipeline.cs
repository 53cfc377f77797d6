using System.Collections.Concurrent;
using Ingest.Parsers.Framing;
using Ingest.Sinks.Rows;

namespace Ingest.Pipeline;

/// <summary>
/// Takes the units of one plan to its tables. The pipelines of several formats share one set of <see cref="Stages"/>,
/// so they drain, fail and stop together, and take no more threads, connections or memory than one.
/// </summary>
internal sealed class LoadPipeline : IAsyncDisposable
{
    private readonly Stages _stages;
    private readonly UnitSizer _sizer;

    public LoadPipeline(PipelineContext context)
        : this(context, new Stages(context)) { }

    private LoadPipeline(PipelineContext context, Stages stages)
    {
        _stages = stages;
        _sizer = new UnitSizer(stages.BatchBytes);
        Context = context;
        Destination = new Destination(context.Retry, context.Tables.Schema, stages.Lease);
    }

    public PipelineContext Context { get; }

    public TablePlan Plan => Context.Plan;

    public Destination Destination { get; }

    /// <inheritdoc cref="Stages.BatchBytes"/>
    public int BatchBytes => _stages.BatchBytes;

    /// <inheritdoc cref="Stages.SpareBatches"/>
    public ConcurrentStack<FramedBatch> SpareBatches => _stages.SpareBatches;

    /// <summary>How much input makes a unit of a good size, going by the rows that earlier units gave.</summary>
    public int UnitBytes => _sizer.UnitBytes;

    /// <inheritdoc cref="Stages.Failure"/>
    public Task Failure => _stages.Failure;

    /// <inheritdoc cref="Stages.FailedContext"/>
    public PipelineContext? FailedContext => _stages.FailedContext;

    /// <summary>A pipeline for another plan. It ends with this one, and need not be disposed.</summary>
    public LoadPipeline ShareStagesWith(PipelineContext other) => new(other, _stages);

    /// <summary>
    /// Waits for room, then hands the unit over. Throws the failure that stopped the pipeline, if one has.
    /// </summary>
    public async ValueTask SubmitAsync(IWorkUnit unit, CancellationToken cancellation)
    {
        while (!TrySubmit(unit))
        {
            await _stages.WaitForRoomAsync(unit, cancellation);
        }
    }

    /// <summary>As <see cref="SubmitAsync"/>, but false if there is no room now.</summary>
    public bool TrySubmit(IWorkUnit unit) => _stages.TrySubmit(unit, Context, _sizer);

    /// <inheritdoc cref="Stages.DrainAsync"/>
    public Task DrainAsync(CancellationToken cancellation) => _stages.DrainAsync(cancellation);

    /// <inheritdoc cref="Stages.DisposeAsync"/>
    public ValueTask DisposeAsync() => _stages.DisposeAsync();
}

namespace Ingest.Pipeline;

/// <summary>Decodes and stores units of work in parallel. Writers take them up in the order in which they were submitted.</summary>
internal sealed class LoadPipeline
{
    /// <summary>How much input makes a unit of a good size, going by the rows that earlier units gave.</summary>
    public int UnitBytes => throw new NotImplementedException();

    /// <summary>Waits for room, then hands the unit over. Throws the failure that stopped the pipeline, if one has.</summary>
    public ValueTask SubmitAsync(IWorkUnit unit, CancellationToken cancellation) => throw new NotImplementedException();

    /// <summary>As <see cref="SubmitAsync"/>, but false if there is no room now.</summary>
    public bool TrySubmit(IWorkUnit unit) => throw new NotImplementedException();

    /// <summary>Waits until every submitted unit has finished.</summary>
    public Task DrainAsync(CancellationToken cancellation) => throw new NotImplementedException();
}

namespace Ingest.Formats.Inputs.Layers;

/// <summary>Stands in for content that is not records: it has no bytes, and says why.</summary>
internal sealed class RefusedLayer(InputProblem reason) : IInputLayer
{
    public InputProblem? Problem => reason;

    public long Length => 0;

    public int Read(long offset, Span<byte> destination) => 0;

    public void Dispose() { }
}

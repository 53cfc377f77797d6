namespace Ingest.Formats.Inputs.Layers;

/// <summary>Reads a stream that cannot seek, such as standard input or a named pipe.</summary>
internal sealed class ForwardStreamReader(Stream stream) : IForwardReader
{
    private readonly byte[] _piece = new byte[IForwardReader.MaxPieceBytes];

    public InputProblem? Problem => null;

    public ReadOnlySpan<byte> Next() => _piece.AsSpan(0, stream.Read(_piece));

    public void Dispose() => stream.Dispose();
}

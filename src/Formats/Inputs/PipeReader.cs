namespace Ingest.Formats.Inputs;

/// <summary>Standard input, or a named pipe.</summary>
internal sealed class PipeReader(Stream pipe) : IForwardReader
{
    private readonly byte[] _piece = new byte[IForwardReader.MaxPieceBytes];

    public InputProblem? Problem => null;

    public ReadOnlySpan<byte> Next() => _piece.AsSpan(0, pipe.Read(_piece));

    public void Dispose() => pipe.Dispose();
}

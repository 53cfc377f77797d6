namespace Ingest.Formats.Inputs.Layers;

/// <summary>A source of bytes that can only be read in order, such as a pipe or a decompressor.</summary>
internal interface IForwardReader : IDisposable
{
    /// <summary>The largest piece. It holds a zstd block, and makes the cost of a call negligible.</summary>
    const int MaxPieceBytes = 128 << 10;

    /// <summary>Why the bytes ended early, if they did.</summary>
    InputProblem? Problem { get; }

    /// <summary>
    /// The next piece, valid until the next call. It is empty at the end; do not call again after that.
    /// </summary>
    ReadOnlySpan<byte> Next();
}

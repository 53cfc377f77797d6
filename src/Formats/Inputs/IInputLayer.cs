using Ingest.Parsers.Inputs;

namespace Ingest.Formats.Inputs;

/// <summary>One step from stored bytes to content: a file, a pipe, or the unpacking of the layer below.</summary>
internal interface IInputLayer : IInputBytes, IDisposable
{
    /// <summary>Known once reading has come to it.</summary>
    InputProblem? Problem { get; }
}

/// <summary>Bytes that can only be had in order.</summary>
internal interface IForwardReader : IDisposable
{
    /// <summary>The most that one piece holds: a zstd block, and enough to make the cost of a call vanish.</summary>
    const int MaxPieceBytes = 128 << 10;

    InputProblem? Problem { get; }

    /// <summary>
    /// The next piece, valid until the next call. It is empty at the end, after which there are no more calls.
    /// </summary>
    ReadOnlySpan<byte> Next();
}

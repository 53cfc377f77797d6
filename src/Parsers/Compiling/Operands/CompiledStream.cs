using Ingest.Parsers.Buffers;
using Ingest.Parsers.Compiling.Emitting;

namespace Ingest.Parsers.Compiling.Operands;

/// <summary>
/// A stream as compiled code sees it: two addresses, and where reading stands at the point being compiled. Instances
/// and items that are read again use a fork, which has a position of its own.
/// </summary>
internal sealed class CompiledStream
{
    public CompiledStream(ReadPosition position, Code start, Code end)
    {
        Position = position;
        Start = start;
        End = end;
        Original = this;
        Lasting = this;
    }

    public ReadPosition Position { get; set; }

    public Code Start { get; }

    public Code End { get; }

    /// <summary>Zeros can be read after <see cref="End"/>, so the position may pass it.</summary>
    public bool IsZeroPadded { get; init; }

    /// <summary>The address after the last byte that can be read.</summary>
    public Code Bound => IsZeroPadded ? End + ZeroPaddedCopy.ZeroBytes : End;

    /// <summary>Whether this is the stream of the records, whose end is only that of the bytes at hand.</summary>
    public bool HoldsRecords { get; init; }

    /// <summary>The rereading that this stream was made in, if any.</summary>
    public Rereading? Rereading { get; init; }

    /// <summary>The stream that this is a fork of, or itself.</summary>
    public CompiledStream Original { get; private init; }

    /// <summary>The stream for nodes to remember. The fork for an item is of no use once that item is read.</summary>
    public CompiledStream Lasting { get; private set; }

    public CompiledStream Fork(ReadPosition position, Rereading? rereading) =>
        new(position, Start, End)
        {
            HoldsRecords = HoldsRecords,
            IsZeroPadded = IsZeroPadded,
            Rereading = rereading,
            Original = Original,
        };

    public CompiledStream ForkForItem(ReadPosition position, Rereading rereading)
    {
        var fork = Fork(position, rereading);
        fork.Lasting = Lasting;
        return fork;
    }
}

/// <summary>Identifies one place in the code where an item of a repeat is read again.</summary>
internal sealed class Rereading;

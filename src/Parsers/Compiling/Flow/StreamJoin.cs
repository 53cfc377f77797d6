using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Operands;

namespace Ingest.Parsers.Compiling.Flow;

/// <summary>Starts each arm of a branch at one position in a stream, and merges the positions where they end.</summary>
internal sealed class StreamJoin(ILWriter il, CompiledStream stream)
{
    private readonly Variable _address = il.Declare();
    private readonly Variable _bitState = il.Declare();
    private readonly ReadPosition _start = stream.Position;
    private readonly List<ReadPosition> _ends = [];

    public void BeginArm() => stream.Position = _start;

    public void EndArm()
    {
        _ends.Add(stream.Position);
        il.Set(_address, stream.Position.Address);
        il.Set(_bitState, stream.Position.CurrentBitState);
    }

    public void Join()
    {
        var first = _ends[0];
        var knownBits = first.CurrentBitState.Constant;
        var endAtSameBit = _ends.TrueForAll(end => end.BitState is null && end.CurrentBitState.Constant == knownBits);
        if (endAtSameBit)
        {
            stream.Position = first with
            {
                Base = _address,
                Delta = 0,
                CheckedBytes = _ends.Min(end => end.CheckedBytes),
            };
        }
        else
        {
            stream.Position = new ReadPosition(_address, BitState: _bitState);
        }
    }
}

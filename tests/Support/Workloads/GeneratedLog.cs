namespace Ingest.TestSupport.Workloads;

/// <param name="Boundaries">Where each record starts, and last where the log ends.</param>
internal sealed record GeneratedLog(byte[] Bytes, IReadOnlyList<int> Boundaries, Answers Answers)
{
    public int RecordCount => Boundaries.Count - 1;

    public Memory<byte> Header => Bytes.AsMemory(0, Boundaries[0]);

    public Memory<byte> Record(int index) => Records(index, 1);

    public Memory<byte> Records(int first, int count) => Bytes.AsMemory(Boundaries[first]..Boundaries[first + count]);
}

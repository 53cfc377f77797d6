using Ingest.Parsers.Planning;

namespace Ingest.Parsers.Framing.Probing;

/// <summary>Lends probes for a moment, so that thousands of small inputs do not each make their own.</summary>
internal sealed class ProbePool(ReadPlan plan)
{
    private readonly Stack<RecordProbe> _idle = [];

    public ReadPlan Plan { get; } = plan;

    /// <summary>The probes for the records inside the plan's blocks.</summary>
    public ProbePool ForContent => field ??= new ProbePool(Plan.Blocks!.Content);

    public Lease Borrow()
    {
        lock (_idle)
        {
            return new Lease(_idle, _idle.TryPop(out var idle) ? idle : new RecordProbe(Plan));
        }
    }

    internal readonly struct Lease(Stack<RecordProbe> idle, RecordProbe probe) : IDisposable
    {
        public RecordProbe Probe => probe;

        public void Dispose()
        {
            probe.Release();
            lock (idle)
            {
                idle.Push(probe);
            }
        }
    }
}

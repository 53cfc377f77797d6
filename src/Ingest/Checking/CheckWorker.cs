using Ingest.Parsers.Decoding;
using Ingest.Parsers.Framing;
using Ingest.Sinks.Rows;

namespace Ingest.Checking;

/// <summary>What each thread of a <see cref="FileChecker"/> has to itself, and uses again for every batch.</summary>
internal sealed class CheckWorker(TablePlan plan)
{
    public FramedBatch Batch { get; } = new();

    public BatchDecoder Decoder { get; } = new(plan.Read);

    public RowBatch Rows { get; } = plan.CreateRows();
}

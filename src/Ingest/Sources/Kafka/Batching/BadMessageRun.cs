namespace Ingest.Sources.Kafka.Batching;

/// <summary>
/// Counts a topic's messages since the last one that decoded, to tell a wrong layout from poison messages. Decoders
/// share it.
/// </summary>
/// <param name="limit">The run that means a wrong layout; 0 for none.</param>
/// <param name="length">
/// What the ledger remembers, so that a worker which is started again and again does not drain the topic bit by bit.
/// </param>
internal sealed class BadMessageRun(long limit, long length)
{
    private long _length = length;

    public long Limit { get; } = limit;

    public void End()
    {
        // Reading first keeps the decoders from writing to one cache line for every good message.
        if (Volatile.Read(ref _length) != 0)
        {
            Volatile.Write(ref _length, 0);
        }
    }

    /// <summary>False once the run is too long.</summary>
    public bool TryExtend() => Interlocked.Increment(ref _length) < Limit || Limit == 0;
}

/// <summary>The message with which a run of bad ones became too long.</summary>
internal sealed record WrongLayout(AssignedPartition Partition, long Offset, string Reason);

namespace Ingest.Sources.Kafka.Partitions;

/// <summary>
/// Counts a topic's messages since the last one that decoded, to tell a wrong layout from poison messages. Decoders
/// share it.
/// </summary>
/// <param name="limit">The length that means a wrong layout; 0 for no limit.</param>
/// <param name="length">
/// What the ledger remembers, so that a worker which is started again and again does not drain the topic bit by bit.
/// </param>
internal sealed class BadMessageStreak(long limit, long length)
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

    /// <summary>False once the streak has reached its limit.</summary>
    public bool TryExtend()
    {
        var extended = Interlocked.Increment(ref _length);
        return Limit == 0 || extended < Limit;
    }
}

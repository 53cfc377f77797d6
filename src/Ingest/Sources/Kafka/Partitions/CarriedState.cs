using Ingest.Parsers.Decoding;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;
using Ingest.Sinks.Ledger;

namespace Ingest.Sources.Kafka.Partitions;

/// <summary>
/// The layout's state at a place in a partition. The polling thread advances it to know where each batch starts, and
/// a decoder does the same within its batch.
/// </summary>
/// <param name="MayBeCompacted">
/// An offset with no message may then have held one. Otherwise it is a transaction's marker, or was aborted.
/// </param>
internal readonly record struct CarriedState(StatePlan Plan, bool MayBeCompacted)
{
    /// <summary>The offset after the last message.</summary>
    private long Next { get; init; }

    /// <summary>It is empty until the partition's first value, whose header then gives the first values.</summary>
    private ReadContext Context { get; init; }

    /// <summary>What is left of the state once messages have been lost.</summary>
    public ReadContext AfterLoss => Plan.AfterLoss(Context);

    /// <summary>The context at an offset, if no message comes before it.</summary>
    public ReadContext At(long offset) => offset > Next && MayBeCompacted ? AfterLoss : Context;

    public CarriedState AfterMessage(long offset, ReadOnlySpan<byte> value, MessageDecoder decoder) =>
        this with
        {
            Next = offset + 1,
            Context = decoder.Skim(value, At(offset)),
        };

    public CarriedState AfterTombstone(long offset) => this with { Next = offset + 1, Context = At(offset) };

    /// <summary>A range that was skipped, or loaded without this state, leaves nothing known.</summary>
    /// <param name="hasNoValues">Nothing but tombstones and markers has come since the partition's beginning.</param>
    public CarriedState AfterStored(SourceRange range, bool hasNoValues = false)
    {
        var hasNotBegun = hasNoValues && range.EndContext.IsEmpty;
        var isUsable = hasNotBegun || Plan.Fits(range.EndContext);
        return this with { Next = range.End, Context = isUsable ? range.EndContext : Plan.Unknown };
    }
}

namespace Ingest.Parsers.Checksums;

/// <summary>What <c>negate</c> and <c>xor-out</c> do to a result, in that order.</summary>
internal readonly record struct Adjustment(bool Negates, ulong XorOut);

/// <summary>A checksum whose state after any range follows from its states at the two ends of that range.</summary>
internal abstract class RunningChecksum(string name, int bits, Adjustment adjustment) : Checksum(name, bits)
{
    private readonly ulong _mask = ulong.MaxValue >> (64 - bits);

    /// <summary>The bytes that it takes at a time. Only the last step may have fewer.</summary>
    public virtual int WordBytes => 1;

    public ulong Initial { get; protected init; }

    public abstract ulong Advance(ulong state, ReadOnlySpan<byte> bytes);

    /// <summary>
    /// The state that <see cref="Initial"/> reaches over bytes that took <paramref name="before"/> to
    /// <paramref name="after"/>.
    /// </summary>
    public abstract ulong Between(ulong before, ulong after, int byteCount);

    public virtual ulong Finish(ulong state) => Adjust(state);

    public override ulong Compute(ReadOnlySpan<byte> bytes) => Finish(Advance(Initial, bytes));

    public sealed override ulong ComputeAltered(ReadOnlySpan<byte> bytes, Range zeroed, ReadOnlySpan<byte> suffix)
    {
        var sum = SumOf(bytes, zeroed);
        sum.Add(suffix);
        return sum.Finish();
    }

    public sealed override byte? FindSuffix(ReadOnlySpan<byte> bytes, Range zeroed, ulong result)
    {
        var before = SumOf(bytes, zeroed);
        for (var suffix = 0; suffix <= byte.MaxValue; suffix++)
        {
            var sum = before;
            sum.Add([(byte)suffix]);
            if (sum.Finish() == result)
            {
                return (byte)suffix;
            }
        }

        return null;
    }

    public sealed override ChecksumIndex CreateIndex() => new SteppedChecksumIndex(this);

    protected ulong Adjust(ulong value) => ((adjustment.Negates ? 0 - value : value) ^ adjustment.XorOut) & _mask;

    private PiecewiseSum SumOf(ReadOnlySpan<byte> bytes, Range zeroed)
    {
        var sum = new PiecewiseSum(this);
        sum.Add(bytes[..zeroed.Start]);
        sum.AddZeros(bytes[zeroed].Length);
        sum.Add(bytes[zeroed.End..]);
        return sum;
    }
}

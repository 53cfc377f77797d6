namespace Ingest.Parsers.Checksums;

/// <summary>
/// Fletcher's and Adler's checksums: a sum of the words in the low half, and a sum of those sums in the high half.
/// </summary>
internal sealed class FletcherSum : RunningChecksum
{
    // Both sums stay far below 2^64 over this many bytes, so the division happens once a block.
    private const int BlockBytes = 1 << 20;

    private readonly uint _modulus;
    private readonly ulong _reciprocal;
    private bool _putsLowSumFirst;

    public FletcherSum(string name, int bits, uint modulus, int wordBytes, ulong initial, Adjustment adjustment)
        : base(name, bits, adjustment)
    {
        _modulus = modulus;
        _reciprocal = ulong.MaxValue / modulus;
        WordBytes = wordBytes;
        Initial = Pack(initial & ((1UL << (bits / 2)) - 1), initial >> (bits / 2));
    }

    public override int WordBytes { get; }

    public static FletcherSum Adler32(ulong initial, Adjustment adjustment) =>
        new("adler32", bits: 32, modulus: 65521, wordBytes: 1, initial, adjustment);

    public override ulong Advance(ulong state, ReadOnlySpan<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            var block = bytes[..Math.Min(bytes.Length, BlockBytes)];
            var (low, high) = Unpack(state);
            if (WordBytes == 1)
            {
                foreach (var value in block)
                {
                    low += value;
                    high += low;
                }
            }
            else
            {
                for (var at = 0; at < block.Length; at += 2)
                {
                    var upperByte = at + 1 < block.Length ? block[at + 1] : 0u;
                    low += block[at] | (upperByte << 8);
                    high += low;
                }
            }

            state = Pack(low, high);
            bytes = bytes[block.Length..];
        }

        return state;
    }

    public override ulong Between(ulong before, ulong after, int byteCount)
    {
        var (lowBefore, highBefore) = Unpack(before);
        var (lowAfter, highAfter) = Unpack(after);
        var (lowInitial, highInitial) = Unpack(Initial);

        // Starting from another low sum shifts the low sum once, and the high sum once for each word.
        var shift = lowInitial + _modulus - lowBefore;
        var highShift = highInitial + _modulus - highBefore + (shift * (ulong)(byteCount / WordBytes));
        return Pack(lowAfter + shift, highAfter + highShift);
    }

    public override ulong Finish(ulong state)
    {
        var (low, high) = Unpack(state);
        return Adjust(_putsLowSumFirst ? (low << (Bits / 2)) | high : (high << (Bits / 2)) | low);
    }

    /// <summary>fletcher8 is two bytes, the plain sum first.</summary>
    public override Checksum ForBigEndianField()
    {
        var copy = (FletcherSum)MemberwiseClone();
        copy._putsLowSumFirst = Name == "fletcher8";
        return copy;
    }

    private static (ulong Low, ulong High) Unpack(ulong state) => ((uint)state, state >> 32);

    private ulong Pack(ulong low, ulong high) => Reduce(low) | (Reduce(high) << 32);

    // The remainder by multiplication: two divisions would cost a short frame more than its bytes do.
    private ulong Reduce(ulong value)
    {
        var remainder = value - (Math.BigMul(value, _reciprocal, out _) * _modulus);
        return remainder >= _modulus ? remainder - _modulus : remainder;
    }
}

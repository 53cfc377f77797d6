using System.Buffers.Binary;

namespace Ingest.Parsers.Checksums;

/// <summary>
/// The checksum of RFC 1071: the complement of the ones' complement sum of 16-bit words. Its two bytes are the same in
/// whichever order the words are read, so they are read in that of the field. The state is the plain sum.
/// </summary>
internal sealed class InternetSum : RunningChecksum
{
    private readonly Adjustment _adjustment;
    private readonly bool _isBigEndian;

    public InternetSum(ulong initial, Adjustment adjustment, bool isBigEndian = false)
        : base("internet", bits: 16, adjustment)
    {
        Initial = initial;
        _adjustment = adjustment;
        _isBigEndian = isBigEndian;
    }

    public override int WordBytes => 2;

    /// <summary>
    /// UDP sends this for a result of 0. The reverse is not allowed: only zeros give 0xffff, and they must not pass.
    /// </summary>
    public override ulong? OtherZero => _adjustment == default ? ushort.MaxValue : null;

    public override Checksum ForBigEndianField() => new InternetSum(Initial, _adjustment, isBigEndian: true);

    public override ulong Advance(ulong state, ReadOnlySpan<byte> bytes)
    {
        for (; bytes.Length >= WordBytes; bytes = bytes[WordBytes..])
        {
            state += InOrder(BinaryPrimitives.ReadUInt16LittleEndian(bytes));
        }

        return bytes.IsEmpty ? state : state + InOrder(bytes[0]);
    }

    public override ulong Between(ulong before, ulong after, int byteCount) => Initial + after - before;

    public override ulong Finish(ulong state)
    {
        while (state > ushort.MaxValue)
        {
            state = (state & ushort.MaxValue) + (state >> 16);
        }

        return Adjust(~state);
    }

    private ushort InOrder(ushort word) => _isBigEndian ? BinaryPrimitives.ReverseEndianness(word) : word;
}

using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Analysis;

/// <summary>A position counted in bits, with the bit order of the byte that it stands in.</summary>
internal readonly record struct BitCursor(long Bits, Endian Order = Endian.Big)
{
    public long Bytes => (Bits + 7) / 8;

    public bool IsAligned => Bits % 8 == 0;

    public BitCursor AfterBytes(long count) => new((Bytes + count) * 8);

    public BitCursor AfterBits(BitsReading reading) =>
        new((reading.Order == Order ? Bits : Bytes * 8) + reading.Bits, reading.Order);
}

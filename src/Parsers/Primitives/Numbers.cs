using System.Buffers.Binary;

namespace Ingest.Parsers.Primitives;

/// <summary>Fixed-width numbers. Callers have checked that the bytes are there.</summary>
internal static class Numbers
{
    public static Int128 ReadInteger(ReadOnlySpan<byte> bytes, bool isSigned, Endian order)
    {
        var number = ReadBits(bytes, 0, bytes.Length * 8, order);
        var spare = 64 - (bytes.Length * 8);
        return isSigned ? (long)(number << spare) >> spare : (Int128)number;
    }

    public static double ReadFloat(ReadOnlySpan<byte> bytes, Endian order) =>
        (bytes.Length, order) switch
        {
            (4, Endian.Big) => BinaryPrimitives.ReadSingleBigEndian(bytes),
            (4, _) => BinaryPrimitives.ReadSingleLittleEndian(bytes),
            (_, Endian.Big) => BinaryPrimitives.ReadDoubleBigEndian(bytes),
            _ => BinaryPrimitives.ReadDoubleLittleEndian(bytes),
        };

    /// <param name="bytes">Exactly the bytes that the field touches: at most nine.</param>
    /// <param name="skip">The bits of the first byte that earlier fields took.</param>
    public static ulong ReadBits(ReadOnlySpan<byte> bytes, int skip, int bits, Endian order)
    {
        var all = WideIntegers.ReadUnsigned(bytes, order);

        var below = order == Endian.Big ? (bytes.Length * 8) - skip - bits : skip;
        return (ulong)(all >> below) & (ulong.MaxValue >> (64 - bits));
    }
}

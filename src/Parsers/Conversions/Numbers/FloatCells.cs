using System.Buffers.Binary;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Conversions.Cells;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Conversions.Numbers;

internal enum FloatForm
{
    Half,
    Extended,
    Real48,
    IbmSingle,
    IbmDouble,
}

/// <summary>A float in a form that Kaitai lacks, from its bytes or from an integer with the same bits.</summary>
internal sealed class ForeignFloatCell(FloatForm form, int bytes, Endian order, CellWriter next) : CellWriter(next.Type)
{
    private const int ExtendedBytes = 10;

    private readonly string _wrongSize = $"it is not the {bytes} bytes of this kind of float";

    public override string? WriteBytes(ByteBuffer row, ReadOnlySpan<byte> value) =>
        value.Length != bytes
            ? _wrongSize
            : WriteWideInteger(
                row,
                BytesIntegerCell.Read(form == FloatForm.Extended ? value[..ExtendedBytes] : value, order)
            );

    public override string? WriteWideInteger(ByteBuffer row, Int128 value) =>
        form switch
        {
            FloatForm.Half => next.WriteFloat(row, (double)BitConverter.UInt16BitsToHalf((ushort)value)),
            FloatForm.Real48 => next.WriteFloat(row, FromReal48((ulong)value)),
            FloatForm.IbmSingle => next.WriteFloat(row, FromIbm((ulong)value << 32)),
            FloatForm.IbmDouble => next.WriteFloat(row, FromIbm((ulong)value)),
            _ => WriteExtended(row, (ushort)(value >> 64), (ulong)value),
        };

    /// <summary>
    /// Turbo Pascal's: a sign, 39 bits after an implied one, and in the lowest byte an exponent in excess of 129.
    /// </summary>
    private static double FromReal48(ulong bits) =>
        (byte)bits == 0
            ? 0
            : Compose((bits >> 47) & 1, ((bits >> 8) & ((1UL << 39) - 1)) | (1UL << 39), (byte)bits - 129 - 39);

    /// <summary>A sign, a power of 16 in excess of 64, and a fraction of 56 bits.</summary>
    private static double FromIbm(ulong bits) =>
        Compose(bits >> 63, bits & ((1UL << 56) - 1), (4 * (((int)(bits >> 56) & 0x7f) - 64)) - 56);

    private static double Compose(ulong signBit, ulong significand, int exponent) =>
        Math.ScaleB(signBit == 0 ? significand : -(double)significand, exponent);

    /// <summary>
    /// The x87 form: a sign, an exponent in excess of 16383, and 64 bits whose leading one is written out.
    /// </summary>
    private string? WriteExtended(ByteBuffer row, ushort head, ulong significand)
    {
        var exponent = head & 0x7fff;
        var number = Compose((ulong)head >> 15, significand, exponent - 16383 - 63);
        if (exponent == 0x7fff)
        {
            return next.WriteFloat(
                row,
                significand << 1 == 0 ? double.CopySign(double.PositiveInfinity, number) : double.NaN
            );
        }

        return exponent != 0 && significand >> 63 == 0
                ? "it is not an 80-bit float in this byte order; '-endian' sets the order"
            : double.IsInfinity(number) ? "it is too large for double precision"
            : next.WriteFloat(row, number);
    }
}

/// <summary>A float with <c>-scale</c> or <c>-bias</c>. It was not exact, so it stays a float.</summary>
internal sealed class ScaledFloatCell(Scaling scaling) : CellWriter(ColumnType.Double)
{
    private readonly double _scale = new ExactDecimal(scaling.Multiplier, scaling.Places).ToDouble();
    private readonly double _bias = new ExactDecimal(scaling.Addend, scaling.Places).ToDouble();

    public override string? WriteFloat(ByteBuffer row, double value)
    {
        BinaryPrimitives.WriteDoubleBigEndian(row.AppendCell(sizeof(double)), (value * _scale) + _bias);
        return null;
    }
}

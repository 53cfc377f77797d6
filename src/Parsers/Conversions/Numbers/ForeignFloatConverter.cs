using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Conversions.Numbers;

/// <summary>A float that Kaitai cannot read, for its form or its place: from bytes, or an integer's bits.</summary>
internal sealed class ForeignFloatConverter : ValueConverter
{
    private const int ExtendedBytes = 10;

    private readonly Form _form;
    private readonly int _byteCount;
    private readonly Endian _order;
    private readonly ValueConverter _next;
    private readonly string _wrongSize;

    private ForeignFloatConverter(Form form, int byteCount, Endian order, ValueConverter next)
        : base(next.Type)
    {
        _form = form;
        _byteCount = byteCount;
        _order = order;
        _next = next;
        _wrongSize = $"it is not the {byteCount} bytes of this kind of float";
    }

    private enum Form
    {
        Half,
        Single,
        Double,
        Extended,
        Real48,
        IbmSingle,
        IbmDouble,
    }

    public static ValueConverter Half(RawType raw, Conversion keys) =>
        raw.Bits is 16 or null
            ? Create(Form.Half, byteCount: 2, keys.Endian, keys)
            : throw Needs(keys, "'type: u2' or 'size: 2'");

    public static ValueConverter Single(RawType raw, Conversion keys) =>
        raw.Bits is 32 or null
            ? Create(Form.Single, byteCount: 4, keys.Endian, keys)
            : throw Needs(keys, "'type: b32', 'type: u4' or 'size: 4'");

    public static ValueConverter Double(RawType raw, Conversion keys) =>
        raw.Bits is 64 or null
            ? Create(Form.Double, byteCount: 8, keys.Endian, keys)
            : throw Needs(keys, "'type: b64', 'type: u8' or 'size: 8'");

    public static ValueConverter Extended(RawType raw, Conversion keys) =>
        raw is { Kind: TypeKind.Bytes, Bits: 80 or 96 or 128 or null }
            ? Create(Form.Extended, raw.Bits / 8 ?? ExtendedBytes, keys.Endian, keys)
            : throw Needs(keys, "'size: 10', or 12 or 16 with its padding");

    /// <summary>It exists only as little-endian.</summary>
    public static ValueConverter Real48(RawType raw, Conversion keys) =>
        raw.Bits is 48 or null
            ? Create(Form.Real48, byteCount: 6, Endian.Little, keys)
            : throw Needs(keys, "'size: 6'");

    public static ValueConverter Ibm(RawType raw, Conversion keys) =>
        raw.Bits switch
        {
            32 => Create(Form.IbmSingle, byteCount: 4, keys.Endian, keys),
            64 => Create(Form.IbmDouble, byteCount: 8, keys.Endian, keys),
            _ => throw Needs(keys, "'type: u4', 'type: u8', 'size: 4' or 'size: 8'"),
        };

    public override string? ConvertBytes(ReadOnlySpan<byte> raw, ValueOutput output)
    {
        if (raw.Length != _byteCount)
        {
            return _wrongSize;
        }

        var unpadded = _form == Form.Extended ? raw[..ExtendedBytes] : raw;
        return ConvertWideInteger((Int128)WideIntegers.ReadUnsigned(unpadded, _order), output);
    }

    public override string? ConvertWideInteger(Int128 raw, ValueOutput output) =>
        _form switch
        {
            Form.Half => _next.ConvertFloat((double)BitConverter.UInt16BitsToHalf((ushort)raw), output),
            Form.Single => _next.ConvertFloat(BitConverter.UInt32BitsToSingle((uint)raw), output),
            Form.Double => _next.ConvertFloat(BitConverter.UInt64BitsToDouble((ulong)raw), output),
            Form.Real48 => _next.ConvertFloat(FromReal48((ulong)raw), output),
            Form.IbmSingle => _next.ConvertFloat(FromIbm((ulong)raw << 32), output),
            Form.IbmDouble => _next.ConvertFloat(FromIbm((ulong)raw), output),
            _ => ConvertExtended((ushort)(raw >> 64), (ulong)raw, output),
        };

    private static ForeignFloatConverter Create(Form form, int byteCount, Endian order, Conversion keys) =>
        new(form, byteCount, order, FloatConverter.Create(isSingle: form is Form.Half or Form.Single, keys));

    private static UsageException Needs(Conversion keys, string width) => new($"-as: {keys.As} needs {width}.");

    /// <summary>
    /// Turbo Pascal's: a sign, 39 bits after an implied one, and in the lowest byte an exponent in excess of 129.
    /// </summary>
    private static double FromReal48(ulong bits)
    {
        const ulong impliedOne = 1UL << 39;
        var exponent = (byte)bits;
        var significand = impliedOne | ((bits >> 8) & (impliedOne - 1));
        return exponent == 0 ? 0 : Compose((bits >> 47) & 1, significand, exponent - 129 - 39);
    }

    /// <summary>A sign, a power of 16 in excess of 64, and a fraction of 56 bits.</summary>
    private static double FromIbm(ulong bits)
    {
        var powerOfSixteen = ((int)(bits >> 56) & 0x7f) - 64;
        return Compose(bits >> 63, bits & ((1UL << 56) - 1), (4 * powerOfSixteen) - 56);
    }

    private static double Compose(ulong signBit, ulong significand, int exponent) =>
        Math.ScaleB(signBit == 0 ? significand : -(double)significand, exponent);

    /// <summary>
    /// The x87 form: a sign, an exponent in excess of 16383, and 64 bits whose leading one is written out.
    /// </summary>
    private string? ConvertExtended(ushort head, ulong significand, ValueOutput output)
    {
        var exponent = head & 0x7fff;
        var number = Compose((ulong)head >> 15, significand, exponent - 16383 - 63);
        if (exponent == 0x7fff)
        {
            var special = significand << 1 == 0 ? double.CopySign(double.PositiveInfinity, number) : double.NaN;
            return _next.ConvertFloat(special, output);
        }

        if (exponent != 0 && significand >> 63 == 0)
        {
            return "it is not an 80-bit float in this byte order; '-endian' sets the order";
        }

        return double.IsInfinity(number) ? "it is too large for double precision" : _next.ConvertFloat(number, output);
    }
}

using System.Numerics;
using Ingest.Formats.Importing.Cobol.Items;
using Ingest.Formats.Importing.Cobol.Options;
using Ingest.Formats.Importing.Ksy;
using Ingest.Parsers.Primitives;

namespace Ingest.Formats.Importing.Cobol.Records;

/// <summary>The size of one occurrence of an elementary item, and the field that reads it.</summary>
internal sealed record SizedField(int Bytes, KsyField Field);

/// <summary>How one compiler stores text and numbers, and the fields of a layout that read them.</summary>
/// <param name="native">The byte order of COMP-5 and of floating-point numbers.</param>
internal sealed class ElementaryFields(bool isEbcdic, Endian native, CobolOptions options)
{
    private readonly FloatForm _floats = options.Floats ?? (isEbcdic ? FloatForm.Ibm : FloatForm.Ieee);

    public BinarySizes BinarySizes { get; } =
        options.BinarySizes ?? (isEbcdic ? BinarySizes.Ibm : BinarySizes.GnuCobol);

    private static KsyField Utf16 => KsyField.OfType("str").With("encoding", "UTF-16BE");

    public bool AssumesIbmFloat(DataItem item) =>
        isEbcdic && options.Floats is null && item.Usage is Usage.Float or Usage.Double;

    /// <inheritdoc cref="WholeNumbers.ValueOf"/>
    public string ValueOf(DataItem item, string path) => new WholeNumbers(isEbcdic, native).ValueOf(item, path);

    public SizedField Read(DataItem item)
    {
        if (item.Usage is Usage.Float or Usage.Double)
        {
            return Float(item.Usage == Usage.Float ? 4 : 8);
        }

        if (item.Width is { } width)
        {
            return Binary(width.Bytes, width.IsSigned, native);
        }

        var picture = item.Picture!;
        var read = item.Usage switch
        {
            Usage.Binary or Usage.CompactBinary => Binary(BinaryBytes(item), picture.IsSigned, Endian.Big),
            Usage.NativeBinary => Binary(BinaryBytes(item), picture.IsSigned, native),
            Usage.Packed or Usage.UnsignedPacked => Packed(item),
            _ => Characters(item),
        };
        var isNumber =
            item.Usage == Usage.National
                ? picture.Kind == PictureKind.Number
                : picture.Kind is PictureKind.Number or PictureKind.EditedNumber;
        return isNumber && picture.Factor is { } factor
            ? read with
            {
                Field = read.Field.WithYaml("-scale", factor),
            }
            : read;
    }

    private SizedField Float(int bytes)
    {
        var field =
            _floats == FloatForm.Ibm
                ? KsyField.OfType($"u{bytes}").With("-as", "ibm-float")
                : KsyField.OfType($"f{bytes}{Suffix(native)}");
        return new SizedField(bytes, field);
    }

    private SizedField Characters(DataItem item)
    {
        var picture = item.Picture!;
        var shown = picture.Positions + (item.Sign?.EndsWith("separate") == true ? 1 : 0);
        if (item.Usage == Usage.DoubleByte || picture.Kind == PictureKind.DoubleByte)
        {
            return Sized(picture.Positions * 2, KsyField.Empty.Commented("DBCS text"));
        }

        // As text, such a number would lose its implied point.
        if (item.Usage == Usage.National && picture is { Kind: PictureKind.Number, Scale: not 0 })
        {
            return Sized(shown * 2, Utf16.With("-as", "zoned-decimal").With("-sign", item.Sign));
        }

        if (item.Usage == Usage.National || picture.Kind == PictureKind.National)
        {
            return Sized(shown * 2, Text(item, Utf16, blank: null));
        }

        var blank = isEbcdic ? "0x40" : "0x20";
        return picture.Kind switch
        {
            PictureKind.Text => Sized(picture.Positions, Text(item, KsyField.OfType("str"), blank)),
            PictureKind.EditedNumber => Sized(shown, Edited(picture)),
            _ => Decimal(shown, "zoned-decimal", item.Sign),
        };
    }

    /// <summary>A VARCHAR has no padding within its length.</summary>
    private static KsyField Text(DataItem item, KsyField text, string? blank)
    {
        if (item.VarcharLength is not null)
        {
            return text;
        }

        var trimmed = blank is null ? text : text.WithYaml("pad-right", blank);
        return trimmed.With("-as", "padded");
    }

    private static KsyField Edited(Picture picture)
    {
        var field = KsyField.OfType("str").With("-as", picture.HasDecimalComma ? "comma-digits" : "digits");
        return picture.StarsOutZero ? field.With("-lenient", true) : field.With("-null", "blank");
    }

    private static SizedField Packed(DataItem item)
    {
        var digits = item.Picture!.Positions;
        return item.HasSignNibble
            ? Decimal((digits / 2) + 1, "packed-decimal", sign: null)
            : Decimal((digits + 1) / 2, "packed-decimal", sign: "none");
    }

    /// <summary>Programs leave numbers that they have not set as spaces, low-values or high-values.</summary>
    private static SizedField Decimal(int bytes, string conversion, string? sign)
    {
        var field = KsyField.Empty.With("-as", conversion).With("-sign", sign);
        return Sized(bytes, sign == "none" ? field : field.With("-null", "blank"));
    }

    private static SizedField Binary(int bytes, bool isSigned, Endian endian)
    {
        var sign = isSigned ? "signed" : "unsigned";
        if (bytes is 1 or 2 or 4 or 8)
        {
            var order = bytes > 1 ? Suffix(endian) : "";
            return new SizedField(bytes, KsyField.OfType($"{sign[0]}{bytes}{order}"));
        }

        return Sized(bytes, KsyField.Empty.With("-as", sign).With("-endian", endian == Endian.Little ? "le" : null));
    }

    private int BinaryBytes(DataItem item)
    {
        var picture = item.Picture!;
        var isGnuCobol = BinarySizes == BinarySizes.GnuCobol;

        // PIC X(n) gives the size in bytes.
        if (picture.Kind == PictureKind.Text)
        {
            var roundsUp = isGnuCobol && item.Usage == Usage.NativeBinary;
            return roundsUp ? (int)BitOperations.RoundUpToPowerOf2((uint)picture.Positions) : picture.Positions;
        }

        if (item.Usage == Usage.CompactBinary || BinarySizes == BinarySizes.Smallest)
        {
            return FewestBytes(picture.Positions, isSigned: picture.IsSigned && !isGnuCobol);
        }

        return picture.Positions switch
        {
            <= 2 when isGnuCobol => 1,
            <= 4 => 2,
            <= 9 => 4,
            <= 18 => 8,
            _ => FewestBytes(picture.Positions, isSigned: true),
        };
    }

    private static int FewestBytes(int digits, bool isSigned)
    {
        var bits = (BigInteger.Pow(10, digits) - 1).GetBitLength() + (isSigned ? 1 : 0);
        return (int)(bits + 7) / 8;
    }

    private static SizedField Sized(int bytes, KsyField field) => new(bytes, field.With("size", bytes));

    /// <summary>The layout's own byte order is big-endian.</summary>
    private static string Suffix(Endian endian) => endian == Endian.Little ? "le" : "";
}

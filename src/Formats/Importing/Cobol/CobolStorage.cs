using System.Numerics;
using Ingest.Formats.Importing.Ksy;
using Ingest.Formats.Importing.Shapes;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Primitives;

namespace Ingest.Formats.Importing.Cobol;

/// <summary>
/// How one compiler stores elementary items: their sizes, their offsets, and the fields that read them.
/// </summary>
/// <param name="native">The byte order of COMP-5 and of floating-point numbers.</param>
internal sealed class CobolStorage(bool isEbcdic, Endian native, CobolOptions options)
{
    private readonly BinarySizes _binarySizes = options.BinarySizes
        ?? (isEbcdic ? BinarySizes.Ibm : BinarySizes.GnuCobol);
    private readonly FloatForm _floats = options.Floats ?? (isEbcdic ? FloatForm.Ibm : FloatForm.Ieee);

    private bool IsGnuCobol => _binarySizes == BinarySizes.GnuCobol;

    public bool AssumesIbmFloat(DataItem item) =>
        isEbcdic && options.Floats is null && item.Usage is Usage.Float or Usage.Double;

    /// <summary>Sets the offset and size of the item and of all beneath it.</summary>
    /// <exception cref="DiagnosticException">One of them cannot be mapped.</exception>
    public void Measure(DataItem item, long offset = 0)
    {
        if ((item.Problem ?? Mismatch(item)) is { } problem)
        {
            throw problem;
        }

        item.Offset = item.IsGroup ? offset : Shape.AlignUp(offset, AlignmentOf(item));
        var end = item.IsGroup ? offset : item.Offset + Read(item).Bytes;
        foreach (var area in item.Areas())
        {
            Measure(area[0], end);
            foreach (var overlay in area.Where(child => child.Redefines is not null))
            {
                if (
                    !area.TakeWhile(earlier => earlier != overlay)
                        .Any(earlier => earlier.IsNamed(overlay.Redefines!) || earlier.Name is null)
                )
                {
                    throw overlay.Redefines!.Error(
                        $"'{overlay}' redefines {overlay.Redefines}, "
                            + "which is not the entry before it on its level. Move it to just after that entry."
                    );
                }

                Measure(overlay, area[0].Offset);
            }

            end = area.Max(child => child.Offset + child.TotalBytes);
        }

        // Slack bytes end each occurrence, so that the next is aligned like the first.
        var alignment = item is { IsGroup: true, Occurs: not null }
            ? item.Subtree.Where(entry => !entry.IsGroup).Max(AlignmentOf)
            : 1;
        item.Bytes = Shape.AlignUp(end - item.Offset, alignment);
        if (item.Bytes > Shape.MaxBytes || item.TotalBytes > Shape.MaxBytes)
        {
            throw item.Start.Error($"'{item}' is larger than {Shape.MaxBytes >> 30} GiB. Check its OCCURS clauses.");
        }
    }

    /// <summary>The size of one occurrence of an elementary item, and the field that reads it.</summary>
    public (int Bytes, KsyField Field) Read(DataItem item)
    {
        if (item.Usage is Usage.Float or Usage.Double)
        {
            var size = item.Usage == Usage.Float ? 4 : 8;
            return (
                size,
                _floats == FloatForm.Ibm
                    ? KsyField.OfType($"u{size}").With("-as", "ibm-float")
                    : KsyField.OfType($"f{size}{Suffix(native)}")
            );
        }

        if (item.Width is var (width, isSigned))
        {
            return Binary(width, isSigned, native);
        }

        var picture = item.Picture!;
        var shown = picture.Positions + (item.Sign?.EndsWith("separate") == true ? 1 : 0);

        // As text, such a number would lose its implied point.
        var isNationalNumber = picture is { Kind: PictureKind.Number, Scale: not 0 };
        var (bytes, field) = (item.Usage, picture.Kind) switch
        {
            (Usage.Binary or Usage.CompactBinary, _) => Binary(
                BinaryBytes(picture, item.Usage),
                picture.IsSigned,
                Endian.Big
            ),
            (Usage.NativeBinary, _) => Binary(BinaryBytes(picture, item.Usage), picture.IsSigned, native),
            (Usage.UnsignedPacked, _) when !picture.IsSigned => Decimal(
                (picture.Positions + 1) / 2,
                "packed-decimal",
                "none"
            ),
            (Usage.Packed or Usage.UnsignedPacked, _) => Decimal((picture.Positions / 2) + 1, "packed-decimal", null),
            (Usage.DoubleByte, _) or (_, PictureKind.DoubleByte) => Sized(
                picture.Positions * 2,
                KsyField.Empty with
                {
                    Comment = "DBCS text",
                }
            ),
            (Usage.National, PictureKind.Number) when isNationalNumber => Sized(
                shown * 2,
                Utf16.With("-as", "zoned-decimal").With("-sign", item.Sign)
            ),
            (Usage.National, _) or (_, PictureKind.National) => Sized(shown * 2, Text(item, Utf16, blank: null)),
            (_, PictureKind.Text) => Sized(
                picture.Positions,
                Text(item, KsyField.OfType("str"), isEbcdic ? "0x40" : "0x20")
            ),
            (_, PictureKind.EditedNumber) => Sized(shown, Edited(picture)),
            _ => Decimal(shown, "zoned-decimal", item.Sign),
        };
        var isScaled =
            picture is { Kind: PictureKind.Number or PictureKind.EditedNumber, Factor: not null }
            && (item.Usage != Usage.National || isNationalNumber);
        return (bytes, isScaled ? field.WithYaml("-scale", picture.Factor!) : field);
    }

    /// <summary>
    /// An expression for the value of a whole-number item, since expressions see stored bytes and not their conversion.
    /// </summary>
    /// <param name="path">The expression for the item's field.</param>
    public string ValueOf(DataItem item, string path)
    {
        var indices = Enumerable.Range(0, (int)item.Bytes);
        IEnumerable<string> digits = item.Usage switch
        {
            Usage.Display => indices
                .Skip(item.Sign == "leading-separate" ? 1 : 0)
                .Take(item.Picture!.Positions)
                .Select(ZonedDigit),
            Usage.Packed or Usage.UnsignedPacked => indices
                .SelectMany(index => new[] { $"({path}[{index}] >> 4)", $"({path}[{index}] & 15)" })
                .SkipLast(item.Usage == Usage.Packed || item.Picture!.IsSigned ? 1 : 0),
            _ when item.Bytes is 1 or 2 or 4 or 8 => [path],
            _ => (item.Usage == Usage.NativeBinary && native == Endian.Little ? indices.Reverse() : indices).Select(
                index => $"{path}[{index}]"
            ),
        };
        var radix = item.Usage is Usage.Display or Usage.Packed or Usage.UnsignedPacked ? 10 : 256;

        // No table has more slots than these last places can count.
        var places = digits
            .TakeLast(radix == 10 ? 9 : 4)
            .Reverse()
            .Select((digit, place) => place == 0 ? digit : $"{digit} * {BigInteger.Pow(radix, place)}");
        return string.Join(" + ", places.Reverse());

        // In ASCII a zero with a plus sign is '{', the one digit whose low half is not its value.
        string ZonedDigit(int index) =>
            !isEbcdic && item.Picture!.IsSigned
                ? $"({path}[{index}] == 0x7b ? 0 : {path}[{index}] & 15)"
                : $"({path}[{index}] & 15)";
    }

    private static DiagnosticException? Mismatch(DataItem item) =>
        item switch
        {
            { IsGroup: true, Picture: not null } => item.Start.Error(
                $"'{item}' has both a picture and entries beneath it. Check the level number of '{item.Children[0]}'."
            ),
            { IsGroup: true } or { Usage: Usage.Float or Usage.Double } or { Width: not null } => null,
            { Picture: null } => item.Start.Error(
                $"'{item}' has no picture and no entries beneath it, so its size is unknown. Add a PIC clause."
            ),
            {
                Picture: { Kind: PictureKind.Text, Positions: <= 8 },
                Usage: Usage.CompactBinary or Usage.NativeBinary
            } => null,
            {
                Picture.Kind: not PictureKind.Number,
                Usage: not (Usage.Display or Usage.National or Usage.DoubleByte)
            } => item.Start.Error($"'{item}' is binary or packed, so its picture can hold only 9, S, V and P."),
            _ => null,
        };

    private static KsyField Utf16 => KsyField.OfType("str").With("encoding", "UTF-16BE");

    /// <summary>A VARCHAR has no padding within its length.</summary>
    private static KsyField Text(DataItem item, KsyField text, string? blank)
    {
        if (item.VarcharLength is not null)
        {
            return text;
        }

        return (blank is null ? text : text.WithYaml("pad-right", blank)).With("-as", "padded");
    }

    private static KsyField Edited(Picture picture)
    {
        var field = KsyField.OfType("str").With("-as", picture.HasDecimalComma ? "comma-digits" : "digits");
        return picture.StarsOutZero ? field.With("-lenient", true) : field.With("-null", "blank");
    }

    private static (int, KsyField) Sized(int bytes, KsyField field) => (bytes, field.With("size", bytes));

    /// <summary>Programs leave numbers that they have not set as spaces, low-values or high-values.</summary>
    private static (int, KsyField) Decimal(int bytes, string conversion, string? sign) =>
        Sized(
            bytes,
            KsyField.Empty.With("-as", conversion).With("-sign", sign).With("-null", sign == "none" ? null : "blank")
        );

    private static string Suffix(Endian endian) => endian == Endian.Little ? "le" : "";

    private static (int, KsyField) Binary(int bytes, bool isSigned, Endian endian) =>
        bytes is 1 or 2 or 4 or 8
            ? (bytes, KsyField.OfType($"{(isSigned ? 's' : 'u')}{bytes}{(bytes > 1 ? Suffix(endian) : "")}"))
            : Sized(
                bytes,
                KsyField
                    .Empty.With("-as", isSigned ? "signed" : "unsigned")
                    .With("-endian", endian == Endian.Little ? "le" : null)
            );

    private int BinaryBytes(Picture picture, Usage usage) =>
        picture.Positions switch
        {
            _ when picture.Kind == PictureKind.Text && usage == Usage.NativeBinary && IsGnuCobol => (int)
                BitOperations.RoundUpToPowerOf2((uint)picture.Positions),
            _ when picture.Kind == PictureKind.Text => picture.Positions,
            _ when usage == Usage.CompactBinary && IsGnuCobol => FewestBytes(picture.Positions, isSigned: false),
            _ when usage == Usage.CompactBinary || _binarySizes == BinarySizes.Smallest => FewestBytes(
                picture.Positions,
                picture.IsSigned
            ),
            <= 2 when _binarySizes == BinarySizes.GnuCobol => 1,
            <= 4 => 2,
            <= 9 => 4,
            <= 18 => 8,
            _ => FewestBytes(picture.Positions, isSigned: true),
        };

    private static int FewestBytes(int digits, bool isSigned) =>
        (int)((BigInteger.Pow(10, digits) - 1).GetBitLength() + (isSigned ? 1 : 0) + 7) / 8;

    private int AlignmentOf(DataItem item)
    {
        // GnuCOBOL does not pass a group's SYNC down, and no compiler moves an item off the one that it redefines.
        var isSynchronized = IsGnuCobol ? item.IsSynchronized : item.Lineage.Any(entry => entry.IsSynchronized);
        var isAlignable =
            item.Usage is Usage.Binary or Usage.NativeBinary or Usage.Float or Usage.Double
            || (item.Usage == Usage.CompactBinary && IsGnuCobol);
        var isAligned = isSynchronized && isAlignable && item.Redefines is null;
        var bytes = isAligned ? Read(item).Bytes : 1;
        return bytes is not (2 or 4 or 8) ? 1
            : _binarySizes == BinarySizes.Ibm && item.Usage != Usage.Double ? Math.Min(bytes, 4)
            : bytes;
    }
}

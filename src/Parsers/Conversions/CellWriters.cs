using Ingest.Parsers.Conversions.Cells;
using Ingest.Parsers.Conversions.Numbers;
using Ingest.Parsers.Conversions.Times;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Conversions;

/// <summary>Every <c>-as</c>, with the raw types and the other keys that it takes.</summary>
internal static class CellWriters
{
    private static readonly Target[] Targets =
    [
        new("timestamp", Raw.Any, Keys.Time | Keys.Scale, (raw, keys) =>
            TimeCells.Create(raw, keys, TimeColumn.Timestamp)
        ),
        new("date", Raw.Any, Keys.Time | Keys.Scale, (raw, keys) => TimeCells.Create(raw, keys, TimeColumn.Date)),
        new("time", Raw.Any, Keys.Time | Keys.Scale, (raw, keys) => TimeCells.Create(raw, keys, TimeColumn.Time)),
        new("bool", Raw.NotFloat, Keys.None, (raw, _) => ByKind(raw, new BooleanTextCell(), new BooleanCell())),
        new("uuid", Raw.Bytes | Raw.Text, Keys.None, Uuid),
        new("guid", Raw.Bytes | Raw.Text, Keys.None, Uuid),
        new("inet", Raw.NotFloat, Keys.None, (raw, keys) =>
            ByKind(raw, new InetTextCell(), Sized(raw, keys, new InetCell(), InetCell.V4Bytes, InetCell.V6Bytes))
        ),
        new("macaddr", Raw.NotFloat, Keys.None, MacAddress),
        new("hex", Raw.NotFloat, Keys.None, (raw, _) => new NibbleTextCell(isDecimal: false, IntegerBits(raw))),
        new("jsonb", Raw.Bytes | Raw.Text, Keys.None, (raw, _) => Decoded(raw, new JsonCell())),
        new("bcd", Raw.Integer | Raw.Bytes, Keys.Scale, Bcd),
        new("mutf8", Raw.Bytes | Raw.Text, Keys.None, (_, _) => new TextCell(ModifiedUtf8Text.Instance)),
        new("packed-decimal", Raw.NotFloat, Keys.Sign | Keys.Scale, NumberCells.Packed),
        new("zoned-decimal", Raw.Bytes | Raw.Text, Keys.Sign | Keys.Scale, NumberCells.Zoned),
        new("digits", Raw.Bytes | Raw.Text, Keys.Scale, (raw, keys) => Decoded(raw, NumberCells.Digits(keys))),
        new("comma-digits", Raw.Bytes | Raw.Text, Keys.Scale, (raw, keys) =>
            Decoded(raw, new CommaDigitsCell(NumberCells.Digits(keys)))
        ),
        new("padded", Raw.Text, Keys.None, (raw, _) => new PaddedTextCell(raw.Encoding ?? TextEncoding.Utf8)),
        new("signed", Raw.Integer | Raw.Bytes, Keys.Scale, (raw, keys) => NumberCells.Cast(raw, keys, isSigned: true)),
        new("unsigned", Raw.Integer | Raw.Bytes, Keys.Scale, (raw, keys) =>
            NumberCells.Cast(raw, keys, isSigned: false)
        ),
        new("float16", Raw.Integer | Raw.Bytes, Keys.Scale, NumberCells.ForeignFloat),
        new("float80", Raw.Integer | Raw.Bytes, Keys.Scale, NumberCells.ForeignFloat),
        new("real48", Raw.Integer | Raw.Bytes, Keys.Scale, NumberCells.ForeignFloat),
        new("ibm-float", Raw.Integer | Raw.Bytes, Keys.Scale, NumberCells.ForeignFloat),
    ];

    [Flags]
    private enum Raw
    {
        Integer = 1,
        Float = 2,
        Bytes = 4,
        Text = 8,
        NotFloat = Integer | Bytes | Text,
        Any = NotFloat | Float,
    }

    [Flags]
    private enum Keys
    {
        None = 0,
        Scale = 1,
        Sign = 2,
        Time = 4,
    }

    /// <summary>The values of <c>-as</c>.</summary>
    public static IEnumerable<string> Names => Targets.Select(target => target.Name);

    /// <summary>The writer for a raw type and its keys.</summary>
    /// <exception cref="UsageException">The keys do not fit the type or each other.</exception>
    public static CellWriter Create(RawType raw, Conversion conversion)
    {
        var target = conversion.As is { } name
            ? Find(name, raw)
            : new("", Raw.Any, KindOf(raw) <= Raw.Float ? Keys.Scale : Keys.None, Plain);
        RefuseUnusedKeys(conversion, target.Keys);
        var writer = target.Create(raw, conversion);
        writer = conversion.Nulls.Count > 0 ? NullCells.Create(raw, conversion, writer) : writer;
        return conversion.IsLenient ? new LenientCell(writer) : writer;
    }

    /// <summary>
    /// The order of a field's bytes. Digits and addresses read left to right, and Real48 exists only as little-endian.
    /// </summary>
    public static Endian ByteOrder(Conversion keys) =>
        keys switch
        {
            { As: "real48" } => Endian.Little,
            { As: "signed" or "unsigned" or "float16" or "float80" or "ibm-float" }
            or { As: "timestamp" or "date" or "time", Format: null } => keys.Endian,
            _ => Endian.Big,
        };

    /// <summary>Whether <c>-endian</c> has a say in <see cref="ByteOrder"/>.</summary>
    public static bool TakesByteOrder(Conversion keys) =>
        ByteOrder(keys with { Endian = Endian.Big }) != ByteOrder(keys with { Endian = Endian.Little });

    private static CellWriter Plain(RawType raw, Conversion keys) =>
        raw.Kind switch
        {
            TypeKind.Bytes => new BytesCell(),
            TypeKind.Text => new TextCell(raw.Encoding ?? TextEncoding.Utf8),
            TypeKind.Float => NumberCells.Float(raw.Bits == 32, keys),
            TypeKind.Boolean when keys is { Scale: null, Bias: null } => new BooleanCell(),
            TypeKind.Enum when keys is { Scale: null, Bias: null } => new EnumCell(raw.Enum!),
            _ => NumberCells.Integer(raw.Min, raw.Max, raw.IsComputed, keys),
        };

    private static Target Find(string name, RawType raw)
    {
        var target = Array.Find(Targets, known => known.Name == name)
            ?? throw new UsageException(
                $"unknown -as '{name}'; use one of {string.Join(", ", Names)}.{Suggestions.DidYouMean(name, Names)}"
            );
        if ((target.Takes & KindOf(raw)) == 0)
        {
            var takes = new[] { TypeKind.Integer, TypeKind.Bytes, TypeKind.Text }.Where(kind =>
                (target.Takes & KindOf(new(kind))) != 0
            );
            var found = raw.Kind == TypeKind.Enum ? "an enum" : new DataType(raw.Kind).ToString();
            throw new UsageException(
                $"-as: {name} takes {string.Join(" or ", takes.Select(kind => new DataType(kind)))}, "
                    + $"but this is {found}; change the field's type."
            );
        }

        return target;
    }

    private static void RefuseUnusedKeys(Conversion keys, Keys used)
    {
        Refuse(
            Keys.Time,
            "-as: timestamp, date or time",
            ("-unit", keys.Unit),
            ("-epoch", keys.Epoch),
            ("-format", keys.Format),
            ("-zone", keys.Zone)
        );
        Refuse(Keys.Sign, "-as: zoned-decimal or packed-decimal", ("-sign", keys.Sign));
        Refuse(
            Keys.Scale,
            "a number: an integer, a float, or an -as such as unsigned, signed or digits",
            ("-scale", keys.Scale),
            ("-bias", keys.Bias)
        );

        void Refuse(Keys group, string needs, params (string Key, string? Value)[] members)
        {
            if ((used & group) == 0 && Array.Find(members, member => member.Value is not null).Key is { } key)
            {
                throw new UsageException($"{key} needs {needs}.");
            }
        }
    }

    private static Raw KindOf(RawType raw) =>
        raw.Kind switch
        {
            TypeKind.Float => Raw.Float,
            TypeKind.Bytes => Raw.Bytes,
            TypeKind.Text => Raw.Text,
            _ => Raw.Integer,
        };

    private static int? IntegerBits(RawType raw) => KindOf(raw) == Raw.Integer ? raw.Bits : null;

    private static CellWriter Bcd(RawType raw, Conversion keys) =>
        keys is { Scale: null, Bias: null }
            ? new NibbleTextCell(isDecimal: true, IntegerBits(raw))
            : NumberCells.Bcd(raw, keys, hasSign: false);

    private static CellWriter Uuid(RawType raw, Conversion keys) =>
        ByKind(
            raw,
            new HexIdentifierCell(ColumnType.Uuid, UuidCell.Bytes),
            Sized(raw, keys, new UuidCell(keys.As == "guid"), UuidCell.Bytes)
        );

    private static CellWriter MacAddress(RawType raw, Conversion keys) =>
        ByKind(
            raw,
            new HexIdentifierCell(ColumnType.MacAddress, MacAddressCell.Bytes),
            Sized(raw, keys, new MacAddressCell(), MacAddressCell.Bytes)
        );

    private static CellWriter ByKind(RawType raw, CellWriter forText, CellWriter otherwise) =>
        raw.Kind == TypeKind.Text ? Decoded(raw, forText) : otherwise;

    private static DecodedTextCell Decoded(RawType raw, CellWriter parser) =>
        new(raw.Encoding ?? TextEncoding.Utf8, parser);

    /// <summary>Refuses a width that is known and can never fit. An integer may be wider than what it holds.</summary>
    private static CellWriter Sized(RawType raw, Conversion keys, CellWriter writer, params int[] sizes) =>
        raw.Kind == TypeKind.Text
        || raw.Bits is not { } bits
        || (raw.Kind == TypeKind.Bytes ? sizes.Contains(bits / 8) : bits >= 8 * sizes[0])
            ? writer
            : throw new UsageException(
                $"-as: {keys.As} takes {string.Join(" or ", sizes)} bytes, but this field has {bits / 8.0}."
            );

    private sealed record Target(string Name, Raw Takes, Keys Keys, Func<RawType, Conversion, CellWriter> Create);
}

using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Language.Keys;

internal enum PrimitiveKind
{
    Unsigned,
    Signed,
    Float,
    Bits,
    Text,
    TerminatedText,
}

/// <summary>A built-in type that reads from a stream, such as <c>u2le</c>, <c>b3</c> or <c>strz</c>.</summary>
internal sealed record Primitive(PrimitiveKind Kind, int? Bits = null, Endian? Endian = null)
{
    public static readonly IReadOnlyList<string> CommonNames =
    [
        "str",
        "strz",
        "u1",
        "s1",
        .. WithByteOrders("u2", "u4", "u8", "s2", "s4", "s8", "f4", "f8"),
    ];

    public bool IsText => Kind is PrimitiveKind.Text or PrimitiveKind.TerminatedText;

    public bool IsInteger => Kind is PrimitiveKind.Unsigned or PrimitiveKind.Signed or PrimitiveKind.Bits;

    public DataType Type =>
        this switch
        {
            { Kind: PrimitiveKind.Bits, Bits: 1 } => DataType.Boolean,
            { Kind: PrimitiveKind.Float } => DataType.Float,
            { IsText: true } => DataType.Text,
            _ => DataType.Integer,
        };

    public static Primitive? Find(string? name)
    {
        var (stem, endian) = name switch
        {
            [.. var start, 'l', 'e'] => (start, Primitives.Endian.Little),
            [.. var start, 'b', 'e'] => (start, Primitives.Endian.Big),
            _ => (name, (Endian?)null),
        };
        return stem switch
        {
            "str" or "strz" or "u1" or "s1" when endian is not null => null,
            "str" => new Primitive(PrimitiveKind.Text),
            "strz" => new Primitive(PrimitiveKind.TerminatedText),
            ['u', '1' or '2' or '4' or '8'] => new Primitive(PrimitiveKind.Unsigned, (stem[1] - '0') * 8, endian),
            ['s', '1' or '2' or '4' or '8'] => new Primitive(PrimitiveKind.Signed, (stem[1] - '0') * 8, endian),
            ['f', '4' or '8'] => new Primitive(PrimitiveKind.Float, (stem[1] - '0') * 8, endian),
            ['b', >= '0' and <= '9', ..] => FindBitField(stem[1..], endian),
            _ => null,
        };
    }

    private static Primitive? FindBitField(string digits, Endian? order) =>
        int.TryParse(digits, out var bits) ? new Primitive(PrimitiveKind.Bits, bits, order) : null;

    private static IEnumerable<string> WithByteOrders(params string[] names) =>
        names.SelectMany(name => new[] { name, name + "le", name + "be" });
}

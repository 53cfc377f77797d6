using Ingest.Formats.Importing.Ksy;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.Shapes;

/// <summary>How a C or Pascal type lies in memory, which is how it lies in a file that a program wrote it to.</summary>
internal abstract record Shape(long Bytes, int Alignment)
{
    /// <summary>Far above any record that could load, and far below where offsets in bits would overflow.</summary>
    public const long MaxBytes = 1L << 30;

    /// <summary>An assumption behind this shape, shown as a warning if the chosen record has it.</summary>
    public string? Assumption { get; init; }

    /// <summary>Less than its bytes hold if it is a bit field, or an array of them.</summary>
    public long UsedBits =>
        this switch
        {
            IntegerShape { Bits: { } bits } => bits,
            ArrayShape array => array.Item.UsedBits * array.Count,
            _ => Bytes * 8,
        };

    public static long AlignUp(long offset, long alignment) => (offset + alignment - 1) / alignment * alignment;
}

/// <summary>A value that one field reads.</summary>
internal sealed record ValueShape(long Bytes, int Alignment, KsyField Field) : Shape(Bytes, Alignment);

internal enum IntegerRole
{
    Number,
    Boolean,

    /// <summary>An array of these is text.</summary>
    Character,

    /// <summary>An array of these is bytes.</summary>
    Byte,
}

internal sealed record IntegerShape(long Bytes, int Alignment, bool IsSigned, IntegerRole Role = IntegerRole.Number)
    : Shape(Bytes, Alignment)
{
    public EnumDefinition? Enum { get; init; }

    /// <summary>The width as a bit field; null if it takes all of its bytes.</summary>
    public int? Bits { get; init; }

    /// <summary>The fewest bits that hold the range, with a sign bit if it goes below zero.</summary>
    public static int BitsFor(Int128 low, Int128 high) =>
        Math.Max(128 - (int)Int128.LeadingZeroCount(Int128.Max(high, ~low)) + (low < 0 ? 1 : 0), 1);

    /// <summary>The smallest of 1, 2, 4 and 8 bytes that holds the range.</summary>
    public static int BytesFor(Int128 low, Int128 high) =>
        BitsFor(low, high) switch
        {
            <= 8 => 1,
            <= 16 => 2,
            <= 32 => 4,
            _ => 8,
        };

    /// <summary>The number as an integer of that width holds it.</summary>
    public static Int128 Wrap(Int128 number, int bits, bool isSigned) =>
        isSigned ? number << (128 - bits) >> (128 - bits) : number << (128 - bits) >>> (128 - bits);
}

internal sealed record ArrayShape(Shape Item, long Count) : Shape(Item.Bytes * Count, Item.Alignment)
{
    public static Shape Of(Shape item, Int128 count) =>
        item switch
        {
            Unmappable => item,
            RecordShape { Definition.IsVariable: true } => new Unmappable(
                "is an array of items that vary in size. Write this part of the layout by hand."
            ),
            _ when count < 0 => new Unmappable($"has {count} items. Check its bounds."),
            _ when count > MaxBytes || item.Bytes * count > MaxBytes => new Unmappable(
                $"is larger than {MaxBytes >> 30} GiB. Check its bounds."
            ),
            _ => new ArrayShape(item, (long)count),
        };
}

/// <summary>An array whose length the data gives. It adds nothing to the nominal size of its record.</summary>
/// <param name="Count">An expression of the layout language; null for all that is left of the input.</param>
internal sealed record CountedShape(Shape Item, string? Count) : Shape(0, Item.Alignment);

/// <summary>Pascal's length byte, followed by room for the longest text.</summary>
internal sealed record ShortStringShape(int Capacity) : Shape(Capacity + 1, 1);

internal sealed record RecordShape(long Bytes, int Alignment, RecordDefinition Definition) : Shape(Bytes, Alignment);

/// <summary>A type with no safe mapping. That is an error only if the chosen record needs it.</summary>
/// <param name="Reason">Continues "Field 'x' ...", and says what would work.</param>
/// <param name="Cause">The error to show instead, if the trouble has a place of its own.</param>
internal sealed record Unmappable(string Reason, DiagnosticException? Cause = null) : Shape(0, 1)
{
    public Unmappable(DiagnosticException cause)
        : this("", cause) { }

    public DiagnosticException At(Token name) => Cause ?? name.Error($"Field '{name.Text}' {Reason}");
}

/// <param name="Name">Null for a part whose fields count as the record's own, such as an anonymous union.</param>
/// <param name="Selector">In an overlay, when this member is the one that holds the value.</param>
internal sealed record RecordMember(
    string? Name,
    Place Place,
    long OffsetBits,
    Shape Shape,
    string? Doc,
    Selector? Selector = null
);

/// <summary>The values of a field before an overlay that choose one member of it.</summary>
internal sealed record Selector(string Tag, IntegerShape TagShape, IReadOnlyList<(Int128 Low, Int128 High)> Ranges);

internal sealed class RecordDefinition(IReadOnlyList<RecordMember> members, bool isOverlay)
{
    /// <summary>Null until the source names the type; if it never does, the field that has it lends its name.</summary>
    public string? Name { get; set; }

    public string? Doc { get; set; }

    /// <summary>In order of offset.</summary>
    public IReadOnlyList<RecordMember> Members { get; } = members;

    /// <summary>The members share their bytes, as in a union.</summary>
    public bool IsOverlay { get; } = isOverlay;

    public bool IsVariable { get; } =
        members is [.., { Shape: CountedShape or RecordShape { Definition.IsVariable: true } }];

    /// <summary>Some other record holds it.</summary>
    public bool IsPart { get; private set; }

    public static void MarkAsPart(Shape field)
    {
        while (field is ArrayShape array)
        {
            field = array.Item;
        }

        (field as RecordShape)?.Definition.IsPart = true;
    }
}

internal sealed class EnumDefinition(IReadOnlyList<KsyEnumMember> members)
{
    public string? Name { get; set; }

    public IReadOnlyList<KsyEnumMember> Members { get; } = members;
}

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

    /// <summary>The data gives its size: it is a counted array, or a record that ends in one.</summary>
    public bool VariesInSize => this is CountedShape or RecordShape { Definition.IsVariable: true };

    public static long AlignUp(long offset, long alignment) => (offset + alignment - 1) / alignment * alignment;
}

/// <summary>A value that one field reads.</summary>
internal sealed record ValueShape(long Bytes, int Alignment, KsyField Field) : Shape(Bytes, Alignment)
{
    /// <summary>Windows declares its FILETIME as two halves of four bytes.</summary>
    public static ValueShape FileTime =>
        new(
            Bytes: 8,
            Alignment: 4,
            KsyField.OfType("u8").With("-as", "timestamp").With("-unit", "100ns").With("-epoch", "filetime")
        );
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

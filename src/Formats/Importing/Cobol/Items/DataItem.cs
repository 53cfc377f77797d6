using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.Cobol.Items;

/// <summary>The size that a usage such as BINARY-LONG states, in place of a picture.</summary>
internal sealed record BinaryWidth(int Bytes, bool IsSigned);

/// <summary>One entry of the data division, with the entries beneath it.</summary>
internal sealed class DataItem(int level, Token start)
{
    public int Level { get; } = level;

    /// <summary>Its name, or its level number if it has none.</summary>
    public Token Start { get; set; } = start;

    /// <summary>Null for FILLER.</summary>
    public string? Name { get; set; }

    public string? Doc { get; set; }

    public DataItem? Parent { get; set; }

    public List<DataItem> Children { get; } = [];

    public Picture? Picture { get; set; }

    public Usage? StatedUsage { get; set; }

    public BinaryWidth? StatedWidth { get; set; }

    /// <summary>A value of <c>-sign</c>.</summary>
    public string? StatedSign { get; set; }

    public bool IsSynchronized { get; set; }

    public Token? Redefines { get; set; }

    /// <summary>The greatest number of occurrences; null if it is no table.</summary>
    public int? Occurs { get; set; }

    /// <summary>The name of the count, then the groups that qualify it.</summary>
    public IReadOnlyList<Token> DependingOn { get; set; } = [];

    /// <summary>The columns of its fields do not have its name in front.</summary>
    public bool IsUnprefixed { get; set; }

    /// <summary>It holds codes and not text: a condition gives it a value in hex, or it is a line end.</summary>
    public bool HasHexValue { get; set; }

    /// <summary>Why the entry cannot be mapped; an error only if the chosen record holds it.</summary>
    public DiagnosticException? Problem { get; set; }

    /// <summary>
    /// From the start of the record, with every table at its longest and within its first occurrence.
    /// </summary>
    public long Offset { get; set; }

    /// <summary>Of one occurrence, with every table at its longest.</summary>
    public long Bytes { get; set; }

    public long TotalBytes => Bytes * (Occurs ?? 1);

    /// <summary>The offset just past its last occurrence.</summary>
    public long End => Offset + TotalBytes;

    public bool IsGroup => Children.Count > 0;

    public Usage Usage => StatedUsage ?? Parent?.Usage ?? Usage.Display;

    public BinaryWidth? Width => StatedWidth ?? Parent?.Width;

    /// <summary>The SIGN clause of a group holds only for the signed numbers beneath it.</summary>
    public string? Sign => StatedSign ?? (Picture is null or { IsSigned: true } ? Parent?.Sign : null);

    /// <summary>For a packed number: only COMP-6 without an S goes without a half byte for the sign.</summary>
    public bool HasSignNibble => Usage == Usage.Packed || Picture!.IsSigned;

    /// <summary>It is stored as characters of the data's encoding.</summary>
    public bool IsPrintable =>
        this is { Usage: Usage.Display, Picture.Kind: not (PictureKind.National or PictureKind.DoubleByte) }
        && !HasHexValue;

    /// <summary>
    /// The field that holds its length, if it is the text of an SQL VARCHAR: the second of two on level 49.
    /// </summary>
    public DataItem? VarcharLength => IsVarcharText ? Parent!.Children[0] : null;

    private bool IsVarcharText =>
        IsVarcharPart
        && Picture?.Kind is PictureKind.Text or PictureKind.National or PictureKind.DoubleByte
        && Parent?.Children is [{ IsVarcharPart: true, IsBinaryCount: true }, var text]
        && text == this;

    private bool IsVarcharPart => this is { Level: 49, Name: not null, Occurs: null, Redefines: null };

    private bool IsBinaryCount =>
        this is { Usage: Usage.Binary or Usage.NativeBinary or Usage.CompactBinary, Picture: null or { Scale: 0 } };

    /// <summary>This entry and the groups around it, from the inside out.</summary>
    public IEnumerable<DataItem> Lineage => Parent is null ? [this] : Parent.Lineage.Prepend(this);

    /// <summary>This entry and all beneath it, in source order.</summary>
    public IEnumerable<DataItem> Subtree => Children.SelectMany(child => child.Subtree).Prepend(this);

    /// <summary>Its children, each with those that redefine it.</summary>
    public List<List<DataItem>> Areas()
    {
        var areas = new List<List<DataItem>>();
        foreach (var child in Children)
        {
            if (child.Redefines is null || areas.Count == 0)
            {
                areas.Add([]);
            }

            areas[^1].Add(child);
        }

        return areas;
    }

    public bool IsNamed(Token name) => string.Equals(Name, name.Text, StringComparison.OrdinalIgnoreCase);

    public override string ToString() => Name ?? "FILLER";
}

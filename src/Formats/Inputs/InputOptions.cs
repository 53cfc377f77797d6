using Ingest.Formats.Recognising;

namespace Ingest.Formats.Inputs;

internal enum Compression
{
    /// <summary>Known by the first bytes.</summary>
    Auto,
    None,
    Gzip,
    Zstd,
    Lz4,
}

/// <summary>
/// How bytes were saved as text. It is never guessed, as a binary log may consist of the same characters.
/// </summary>
internal enum TextForm
{
    None,
    Hex,
    Base64,

    /// <summary>Each line is a message of its own.</summary>
    HexLines,
    Base64Lines,
}

internal sealed record InputOptions
{
    public static readonly InputOptions Default = new();

    /// <summary><c>--compression</c>.</summary>
    public Compression Compression { get; init; }

    /// <summary><c>--text</c>.</summary>
    public TextForm Text { get; init; }

    /// <summary>
    /// From <see cref="ReadPlan.NeedsRandomAccess"/>: unpacked content is kept in a temporary file.
    /// </summary>
    public bool NeedsRandomAccess { get; init; }

    /// <summary>Content is decoded even if it looks like an archive, a hex dump or another kind of file.</summary>
    public bool TakesAnyContent { get; init; }

    /// <summary>Of the layout that will read the content.</summary>
    public LayoutSigns? Layout { get; init; }

    /// <summary>More may be written. Bytes whose meaning depends on what follows them are then held back.</summary>
    public bool IsGrowing { get; init; }
}

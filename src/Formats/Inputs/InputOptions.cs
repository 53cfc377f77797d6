using Ingest.Formats.Inputs.Archives;
using Ingest.Formats.Inputs.Recognising;

namespace Ingest.Formats.Inputs;

/// <summary>What the user and the layout say about how to open an input.</summary>
internal sealed record InputOptions
{
    public static readonly InputOptions Default = new();

    /// <summary><c>--compression</c>.</summary>
    public Compression Compression { get; init; }

    /// <summary><c>--text</c>.</summary>
    public TextForm Text { get; init; }

    /// <summary>
    /// The layout reads at any position, so unpacked content is kept in a temporary file.
    /// </summary>
    public bool NeedsRandomAccess { get; init; }

    /// <summary>Content is decoded even if it looks like an archive, a hex dump or another kind of file.</summary>
    public bool TakesAnyContent { get; init; }

    /// <summary>The signs of the layout that will read the content.</summary>
    public LayoutSigns? Layout { get; init; }

    /// <summary>
    /// No layout was named, so content is read only if it has a known format, and <see cref="Layout"/> has no say.
    /// </summary>
    public bool RecognisesFormat { get; init; }

    /// <summary>More may be written. Bytes whose meaning depends on what follows them are then held back.</summary>
    public bool IsGrowing { get; init; }
}

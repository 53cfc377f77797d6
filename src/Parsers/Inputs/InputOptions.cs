namespace Ingest.Parsers.Inputs;

internal enum Compression
{
    /// <summary>Known by the first bytes.</summary>
    Auto,
    None,
    Gzip,
    Zstd,
    Lz4,
}

/// <summary>How bytes were saved as text. It is never guessed, as a binary log may consist of the same characters.</summary>
internal enum TextForm
{
    None,
    Hex,
    Base64,
}

internal sealed record InputOptions
{
    public static readonly InputOptions Default = new();

    /// <summary><c>--compression</c>.</summary>
    public Compression Compression { get; init; }

    /// <summary><c>--text</c>.</summary>
    public TextForm Text { get; init; }

    /// <summary>From <see cref="Decoding.LoadPlan.NeedsRandomAccess"/>: unpacked content is kept in a temporary file.</summary>
    public bool NeedsRandomAccess { get; init; }
}

namespace Ingest.Formats.Inputs.Archives;

/// <summary>The choices of <c>--compression</c>. Each format is listed in <see cref="CompressionFormats"/>.</summary>
internal enum Compression
{
    /// <summary>The first bytes tell the format.</summary>
    Auto,
    None,
    Gzip,
    Zstd,
    Lz4,
}

using Ingest.Parsers.Inputs;

namespace Ingest.Formats.Inputs.Archives;

/// <summary>
/// The formats that are unpacked. A new one is a subclass of <see cref="ArchiveReader"/>, a line here, and its name in
/// <see cref="Compression"/>.
/// </summary>
internal static class CompressionFormats
{
    /// <summary>
    /// Tools write one skippable frame before the data; more than a few suggest a log that only looks like them.
    /// </summary>
    private const int MaxLeadingSkippableFrames = 16;

    private static readonly CompressionFormat[] All =
    [
        GzipReader.Format, // RFC 1952
        ZstdReader.Format, // RFC 8878
        Lz4Reader.Format, // The frame format, and its legacy form
    ];

    /// <summary>Null for <see cref="Compression.None"/> and <see cref="Compression.Auto"/>.</summary>
    public static CompressionFormat? Of(Compression kind) => Array.Find(All, format => format.Kind == kind);

    /// <summary>The format that the input's first bytes show, or null.</summary>
    public static CompressionFormat? Recognise(IInputBytes input)
    {
        Span<byte> buffer = stackalloc byte[SkippableFrame.HeaderBytes];
        var offset = 0L;
        for (var skipped = 0; skipped <= MaxLeadingSkippableFrames; skipped++)
        {
            var start = buffer[..input.Read(offset, buffer)];
            if (start.Length < SkippableFrame.HeaderBytes || !SkippableFrame.MayStart(start))
            {
                return FindByMagic(start, isAfterSkippableFrame: skipped > 0);
            }

            offset += SkippableFrame.HeaderBytes + SkippableFrame.BodyBytes(start);
        }

        return null;
    }

    private static CompressionFormat? FindByMagic(ReadOnlySpan<byte> start, bool isAfterSkippableFrame)
    {
        foreach (var format in All)
        {
            var mayStartHere = !isAfterSkippableFrame || format.HasSkippableFrames;
            if (mayStartHere && format.StartsMember(start))
            {
                return format;
            }
        }

        return null;
    }
}

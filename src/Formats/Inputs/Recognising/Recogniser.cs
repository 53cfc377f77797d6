using Ingest.Formats.Inputs.Layers;
using Ingest.Parsers.Inputs;

namespace Ingest.Formats.Inputs.Recognising;

/// <summary>Decides from its first bytes, before any is decoded, whether content is clearly not records.</summary>
internal static class Recogniser
{
    public const int SampleBytes = 4096;

    /// <summary>Enough to tell gzip, zstd and lz4.</summary>
    private const int MagicBytes = 4;

    /// <summary>Why the content must not be read, or null if it may be.</summary>
    public static InputProblem? FindRefusal(IInputBytes content, ExpectedContent expected)
    {
        Span<byte> padded = stackalloc byte[SampleBytes];
        var length = content.Read(0, padded);
        if (length == 0 || expected.Layout is { TakesAnything: true })
        {
            return null;
        }

        var isTooShort = expected.IsGrowing && length < MagicBytes;
        foreach (var format in ForeignFormats.All)
        {
            var matches = format.Matches(padded, length);
            var mayMatchLater = expected.IsGrowing && format.MayMatchLater(padded, length);
            if (!(matches || mayMatchLater) || IsExpected(format, padded, expected))
            {
                continue;
            }

            if (matches)
            {
                return Refusals.LooksLike(format.Name, format.Advice);
            }

            isTooShort = true;
        }

        var start = padded[..length];
        if (!expected.MayBeAnyText && TextRecogniser.FindRefusal(start, expected) is { } refusal)
        {
            return refusal;
        }

        return isTooShort && expected.Layout?.CompareMagic(start) != MagicMatch.Same ? Refusals.TooShort : null;
    }

    /// <summary>Whether the user asked for files of this format, by a flag or with a layout for it.</summary>
    private static bool IsExpected(ForeignFormat format, ReadOnlySpan<byte> start, ExpectedContent expected)
    {
        if (format.IsArchive && expected.MayBeArchive)
        {
            return true;
        }

        if (expected.Layout is not { } layout)
        {
            return false;
        }

        if (layout.HasConstantAtStartOf(start[format.MagicOffset..]))
        {
            return true;
        }

        return layout.CompareMagic(start) != MagicMatch.Different && format.IsDescribedBy(layout);
    }
}

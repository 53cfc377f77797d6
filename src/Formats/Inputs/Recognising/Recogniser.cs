using Ingest.Formats.Inputs.Layers;
using Ingest.Parsers.Inputs;
using Ingest.Parsers.Model;

namespace Ingest.Formats.Inputs.Recognising;

/// <summary>Decides from its first bytes, before any is decoded, what content is or clearly is not.</summary>
internal static class Recogniser
{
    public const int SampleBytes = 4096;

    /// <summary>Enough to tell gzip, zstd and lz4.</summary>
    private const int MagicBytes = 4;

    public static KnownFormat? FindFormat(IInputBytes content)
    {
        Span<byte> start = stackalloc byte[FileMark.MaxBytes];
        return KnownFormats.Find(start[..content.Read(0, start)]);
    }

    /// <summary>Why the content must not be read, or null if it may be.</summary>
    public static InputProblem? FindRefusal(IInputBytes content, ExpectedContent expected)
    {
        Span<byte> padded = stackalloc byte[SampleBytes];
        var length = content.Read(0, padded);
        if (length == 0 || expected.Layout is { TakesAnything: true })
        {
            return null;
        }

        return FindLikeness(padded, length, expected)?.WithWayOut(hasLayout: true);
    }

    /// <summary>Why content of no known format cannot be read without a layout. Null if it is empty.</summary>
    public static InputProblem? ExplainUnknown(IInputBytes content, ExpectedContent expected)
    {
        Span<byte> padded = stackalloc byte[SampleBytes];
        var length = content.Read(0, padded);
        if (length == 0)
        {
            return null;
        }

        // Some programs give a copy its full size first, and then fill it.
        if (expected.IsGrowing && !padded.ContainsAnyExcept((byte)0))
        {
            return Refusals.TooShort;
        }

        return FindLikeness(padded, length, expected)?.WithWayOut(hasLayout: false) ?? Refusals.Unrecognised;
    }

    private static InputProblem? FindLikeness(ReadOnlySpan<byte> padded, int length, ExpectedContent expected)
    {
        var start = padded[..length];
        var isTooShort = expected.IsGrowing && length < MagicBytes;
        foreach (var format in KnownFormats.All)
        {
            if (!format.MayMatch(start) || IsExpected(format, padded, expected.Layout))
            {
                continue;
            }

            if (format.Matches(start))
            {
                return Refusals.LooksLike(format);
            }

            isTooShort |= expected.IsGrowing;
        }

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

        if (!expected.MayBeAnyText && TextRecogniser.FindRefusal(start, expected) is { } refusal)
        {
            return refusal;
        }

        return isTooShort && expected.Layout?.CompareMagic(start) != MagicMatch.Same ? Refusals.TooShort : null;
    }

    private static bool IsExpected(KnownFormat format, ReadOnlySpan<byte> start, LayoutSigns? layout)
    {
        if (layout is null)
        {
            return false;
        }

        if (layout.HasMarks)
        {
            return layout.HasMarkOf(start);
        }

        if (layout.HasConstantAtStartOf(start))
        {
            return true;
        }

        return layout.CompareMagic(start) != MagicMatch.Different && format.IsDescribedBy(layout, start);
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

        if (layout.HasMarkOf(start) || layout.HasConstantAtStartOf(start[format.MagicOffset..]))
        {
            return true;
        }

        return layout.CompareMagic(start) != MagicMatch.Different && format.IsDescribedBy(layout);
    }
}

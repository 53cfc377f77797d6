namespace Ingest.Formats.Inputs.Recognising;

/// <param name="start">The first bytes, padded with zeros to <see cref="Recogniser.SampleBytes"/>.</param>
/// <param name="length">How many of them are real.</param>
internal delegate bool HeaderTest(ReadOnlySpan<byte> start, int length);

/// <summary>A well-known kind of file that holds no records of a layout, unless that layout describes it.</summary>
/// <param name="Name">With its article, as in "a zip archive".</param>
/// <param name="Advice">What to do with one.</param>
/// <param name="LayoutNames">The names that a layout for it may have, separated by spaces.</param>
internal sealed record ForeignFormat(string Name, string Advice, string LayoutNames)
{
    /// <summary>One of these stands at <see cref="MagicOffset"/>. An empty one matches anything.</summary>
    public byte[][] Magics { get; init; } =
    [
        [],
    ];

    public int MagicOffset { get; init; }

    /// <summary>Needed where the magic alone is short enough to start a log by chance.</summary>
    public HeaderTest? Test { get; init; }

    /// <summary>How many bytes it takes to tell, if more than the magic.</summary>
    public int TestedBytes { get; init; }

    /// <summary>For a format with no magic at its start: whether a few bytes could be the first of it.</summary>
    public HeaderTest? MayStart { get; init; }

    /// <summary>Whether a layout that checks no magic is nonetheless built like the format.</summary>
    public Func<LayoutSigns, bool>? HasShape { get; init; }

    public bool IsArchive { get; init; }

    public bool IsDescribedBy(LayoutSigns layout) =>
        layout.IsNamedAfter(LayoutNames) || HasShape?.Invoke(layout) == true;

    public bool Matches(ReadOnlySpan<byte> start, int length)
    {
        foreach (var magic in Magics)
        {
            var isThere = magic.Length == 0 || length >= MagicOffset + magic.Length;
            if (isThere && start[MagicOffset..].StartsWith(magic))
            {
                return Test?.Invoke(start, length) ?? true;
            }
        }

        return false;
    }

    /// <summary>Whether more bytes could make it match.</summary>
    public bool MayMatchLater(ReadOnlySpan<byte> start, int length)
    {
        if (MayStart is not null)
        {
            return length < TestedBytes && MayStart(start, length);
        }

        foreach (var magic in Magics)
        {
            var known = start[MagicOffset..Math.Clamp(length, MagicOffset, MagicOffset + magic.Length)];
            var isTooShort = length < Math.Max(TestedBytes, MagicOffset + magic.Length);
            if (isTooShort && !known.IsEmpty && magic.AsSpan().StartsWith(known))
            {
                return true;
            }
        }

        return false;
    }
}

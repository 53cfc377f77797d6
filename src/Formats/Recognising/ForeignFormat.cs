namespace Ingest.Formats.Recognising;

/// <param name="start">The first bytes, filled up with zeros to <see cref="Recogniser.SampleBytes"/>.</param>
/// <param name="length">How many of them are real.</param>
internal delegate bool StructureTest(ReadOnlySpan<byte> start, int length);

/// <summary>A well-known kind of file that holds no records of a layout, unless that layout describes it.</summary>
/// <param name="Name">With its article, as in "a zip archive".</param>
/// <param name="Advice">What to do with one.</param>
/// <param name="Words">What a layout for it may have in its id, parted by spaces.</param>
internal sealed record ForeignFormat(string Name, string Advice, string Words)
{
    /// <summary>It starts with one of these, at <see cref="MagicOffset"/>.</summary>
    public byte[][] Magics { get; init; } =
    [
        [],
    ];

    public int MagicOffset { get; init; }

    /// <summary>Needed where the magic alone is short enough to start a log by chance.</summary>
    public StructureTest? Test { get; init; }

    /// <summary>How many bytes it takes to tell, if more than the magic.</summary>
    public int TestedBytes { get; init; }

    /// <summary>For a format with no magic at its start: whether a few bytes could be the first of it.</summary>
    public StructureTest? MayStart { get; init; }

    /// <summary>Whether a layout that checks no magic is nonetheless built like the format.</summary>
    public Func<LayoutSigns, bool>? HasShape { get; init; }

    public bool IsArchive { get; init; }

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
    public bool MayMatch(ReadOnlySpan<byte> start, int length)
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

using Ingest.Sinks.Ledger.Files;
using Ingest.Sources.Files.Comparing;

namespace Ingest.Sources.Files.Identity;

/// <summary>Decides what a file is that may be the start of longer sources, such as a copy under way.</summary>
internal static class ShorterFileRules
{
    /// <summary>Null if it is the start of none of them.</summary>
    public static Identification? Decide(
        FileComparison comparison,
        List<(KnownSource Source, Likeness Likeness)> longer
    )
    {
        List<KnownSource> needCopies = [];
        KnownSource? undecided = null;
        foreach (var (source, byHashes) in longer)
        {
            var isCertain = byHashes == Likeness.Shorter || comparison.Length == source.Length;
            switch (isCertain ? Likeness.Shorter : comparison.CompareByCopy(source))
            {
                case Likeness.Shorter:
                    return AsStartOf(source, comparison.Length!.Value);
                case Likeness.Undecided:
                    undecided ??= source;
                    break;
                case null:
                    needCopies.Add(source);
                    break;
            }
        }

        if (needCopies.Count > 0)
        {
            return new Identification.NeedsCopies(needCopies);
        }

        return undecided is null ? null : AsPossibleStartOf(undecided);
    }

    private static Identification AsStartOf(KnownSource source, long length)
    {
        if (source.StoredLength >= Math.Min(length, source.Length))
        {
            return new Identification.Repeats(source, IsShorter: true);
        }

        var reason =
            $"it is the start of {source.Name}, whose load was interrupted. Load that file again to finish it.";
        return new Identification.Waits(source, reason);
    }

    private static Identification.Waits AsPossibleStartOf(KnownSource source)
    {
        var reason =
            $"it may be a shorter version of {source.Name}, such as a copy under way: it ends between two stored "
            + "hashes, and that file is no longer there to compare with. "
            + "If it is a different file, load it with --dedupe name-and-content.";
        return new Identification.Waits(source, reason);
    }
}

namespace Ingest.Parsers.Diagnostics;

/// <summary>Finds what a user meant by a misspelt name.</summary>
internal static class Suggestions
{
    private const int MaxListed = 32;

    /// <summary>" Did you mean 'x'?", to follow a full sentence; empty if no candidate is near.</summary>
    public static string DidYouMean(string written, IEnumerable<string> candidates) =>
        Closest(written, candidates) is { } meant ? $" Did you mean '{meant}'?" : "";

    /// <summary>As <see cref="DidYouMean"/>, but lists the candidates if none is near.</summary>
    public static string OrList(string written, IEnumerable<string> candidates)
    {
        var all = candidates.Distinct().ToList();
        var near = DidYouMean(written, all);
        if (near.Length > 0 || all.Count == 0)
        {
            return near;
        }

        var listed = string.Join(", ", all.Take(MaxListed));
        return all.Count > MaxListed ? $" Choose from: {listed}, ..." : $" Choose from: {listed}.";
    }

    /// <summary>
    /// The nearest candidate within one edit for every three letters. A change of case, or between <c>-</c> and
    /// <c>_</c>, does not count as an edit.
    /// </summary>
    public static string? Closest(string written, IEnumerable<string> candidates, int maxEdits = 3)
    {
        var folded = Fold(written);
        var fewestEdits = Math.Clamp(written.Length / 3, 1, maxEdits) + 1;
        string? closest = null;
        foreach (var candidate in candidates)
        {
            if (candidate == written || Math.Abs(candidate.Length - written.Length) >= fewestEdits)
            {
                continue;
            }

            var edits = CountEdits(folded, Fold(candidate));
            if (edits < fewestEdits && edits < Math.Max(written.Length, candidate.Length))
            {
                closest = candidate;
                fewestEdits = edits;
            }
        }

        return closest;
    }

    private static string Fold(string name) => name.ToLowerInvariant().Replace('-', '_');

    /// <summary>Insertions, deletions, replacements and swaps of neighbours.</summary>
    private static int CountEdits(string from, string to)
    {
        // The last three rows of the table of distances between the starts of both names.
        var older = new int[to.Length + 1];
        var previous = new int[to.Length + 1];
        var current = Enumerable.Range(0, to.Length + 1).ToArray();
        for (var i = 1; i <= from.Length; i++)
        {
            (older, previous, current) = (previous, current, older);
            current[0] = i;
            for (var j = 1; j <= to.Length; j++)
            {
                var byInserting = Math.Min(previous[j], current[j - 1]) + 1;
                var byReplacing = previous[j - 1] + (from[i - 1] == to[j - 1] ? 0 : 1);
                current[j] = Math.Min(byInserting, byReplacing);
                var areSwapped = i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1];
                if (areSwapped)
                {
                    current[j] = Math.Min(current[j], older[j - 2] + 1);
                }
            }
        }

        return current[to.Length];
    }
}

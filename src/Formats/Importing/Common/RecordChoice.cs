using Ingest.Formats.Importing.Ksy;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.Common;

/// <summary>A definition that <c>--record</c> can name. The first of its names is the one to show.</summary>
/// <param name="IsOutermost">It stands in the imported file itself, and is no part of another definition.</param>
internal sealed record Candidate<T>(IReadOnlyList<string> Names, T Definition, bool IsOutermost);

/// <summary>Finds the definitions that <c>--record</c>, <c>--header</c> and <c>--footer</c> mean.</summary>
/// <param name="noun">What the language calls such a definition.</param>
internal sealed class RecordChoice<T>(IReadOnlyList<Candidate<T>> candidates, string file, string noun)
{
    private const int MaxListed = 60;

    /// <exception cref="UsageException">
    /// There is no such definition, or there are several and none was named.
    /// </exception>
    public Candidate<T> Record(ImportOptions options)
    {
        if (Named(options.Record, "--record") is { } named)
        {
            return named;
        }

        var header = Named(options.Header, "--header");
        var footer = Named(options.Footer, "--footer");
        var others = candidates.Where(candidate => candidate != header && candidate != footer).ToList();
        return PreferOutermost(others) switch
        {
            [var only] => only,
            [] => throw new UsageException($"'{file}' defines no {noun} that could be the repeating record."),
            _ => throw new UsageException(
                $"'{file}' defines several {noun}s: {List(others)}. Name the one that repeats with --record NAME."
            ),
        };
    }

    /// <summary>Takes the name as the source spells it, or else in any case and punctuation. Null gives null.</summary>
    public Candidate<T>? Named(string? name, string option)
    {
        if (name is null)
        {
            return null;
        }

        var matches = candidates.Where(candidate => candidate.Names.Contains(name)).ToList();
        if (matches.Count == 0)
        {
            matches = [.. candidates.Where(candidate => candidate.Names.Any(known => Fold(known) == Fold(name)))];
        }

        return PreferOutermost(matches) switch
        {
            [var only] => only,
            [] => throw NotDefined(name, option),
            _ => throw new UsageException(
                $"{option}: '{name}' could be any of {List(matches)}. Give the name in full."
            ),
        };
    }

    private UsageException NotDefined(string name, string option)
    {
        var suggestion = Suggestions.DidYouMean(name, candidates.SelectMany(candidate => candidate.Names));
        var known = candidates.Count > 0 ? $" It has: {List(candidates)}." : "";
        return new UsageException($"{option}: '{file}' defines no {noun} named '{name}'.{suggestion}{known}");
    }

    private static List<Candidate<T>> PreferOutermost(List<Candidate<T>> found)
    {
        var outermost = found.FindAll(candidate => candidate.IsOutermost);
        return outermost.Count > 0 ? outermost : found;
    }

    private static string Fold(string name) => Names.Snake(name).Replace("_", "");

    private static string List(IReadOnlyList<Candidate<T>> listed)
    {
        var shown = listed.OrderByDescending(candidate => candidate.IsOutermost).Take(MaxListed);
        var names = string.Join(", ", shown.Select(candidate => candidate.Names[0]));
        return listed.Count > MaxListed ? $"{names} and {listed.Count - MaxListed} more" : names;
    }
}

using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Text;
using Ingest.Sinks.Statements;
using Npgsql;

namespace Ingest.Sinks.Queries;

/// <summary>Finds the sources that a user means by an id, a path, or the last part of a name.</summary>
internal static class SourceNames
{
    private const int MaxListed = 10;

    /// <summary>
    /// A source also goes by each path that added to it, such as that of a longer upload or of a rotated file.
    /// </summary>
    private const string Matches = """
        select distinct s.id, s.schema_name, n.name
        from (select id, name from ingest.source_entries
              union all
              select source_id, path from ingest.files) n
        join ingest.source_entries s on s.id = n.id
        where ($1::text is null or s.schema_name = $1)
          and (n.id::text = $2 or n.name in ($2, $3) or right(n.name, length($2) + 1) = '/' || $2)
        order by 1, 3
        """;

    /// <summary>One path may have held several sources in turn, and then stands for all of them.</summary>
    /// <exception cref="UsageException">A word matches nothing, or different names.</exception>
    public static async Task<long[]> FindAsync(
        NpgsqlConnection connection,
        string? schema,
        IEnumerable<string> words,
        CancellationToken cancellation
    )
    {
        var ids = new SortedSet<long>();
        foreach (var word in words)
        {
            // macOS names files with separate accents, which no keyboard gives.
            var matches = await MatchAsync(connection, schema, word, cancellation)
                ?? await MatchAsync(connection, schema, Accents.Decompose(word), cancellation)
                ?? await MatchAsync(connection, schema, Accents.Compose(word), cancellation);
            if (matches is null)
            {
                var where = schema is null ? "" : $" in schema '{schema}'";
                throw new UsageException(
                    $"There is no source '{word}'{where}. 'ingest status' lists their ids and names."
                );
            }

            ids.UnionWith(matches.Select(match => match.Id));
        }

        return [.. ids];
    }

    private static async Task<List<Match>?> MatchAsync(
        NpgsqlConnection connection,
        string? schema,
        string word,
        CancellationToken cancellation
    )
    {
        var path = word.Length == 0 ? word : Path.GetFullPath(word);
        var matches = await connection.QueryAsync(
            Matches,
            [schema, word, path],
            row => new Match(row.GetInt64(0), row.GetString(1), connection.Restore(row.GetString(2))),
            cancellation
        );
        return matches.Count > 0 ? Choose(word, path, matches) : null;
    }

    private static List<Match> Choose(string word, string path, List<Match> matches)
    {
        var best = FindBest(word, path, matches);
        var first = best[0];
        var isOneSource = best.TrueForAll(match => match.Id == first.Id);
        var isOneName = best.TrueForAll(match => match.Schema == first.Schema && match.Name == first.Name);
        if (isOneSource || isOneName)
        {
            return best;
        }

        var lines = best.Take(MaxListed).Select(match => $"\n  {match.Id}  {match.Name} in schema {match.Schema}");
        throw new UsageException($"'{word}' could mean several sources. Give the id of one:{string.Concat(lines)}");
    }

    /// <summary>An id outranks a whole name, which outranks the last part of one.</summary>
    private static List<Match> FindBest(string word, string path, List<Match> matches)
    {
        var byId = matches.FindAll(match => $"{match.Id}" == word);
        if (byId.Count > 0)
        {
            return byId;
        }

        var byName = matches.FindAll(match => match.Name == word || match.Name == path);
        return byName.Count > 0 ? byName : matches;
    }

    private sealed record Match(long Id, string Schema, string Name);
}

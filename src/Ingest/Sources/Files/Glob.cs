using Ingest.Parsers.Text;

namespace Ingest.Sources.Files;

/// <summary>A pattern of '*', '?' and classes such as [0-9]. A star crosses folders.</summary>
internal sealed record Glob(string Pattern, Glob.Subject Against)
{
    internal enum Subject
    {
        Name,
        PathBelowFolder,
        FullPath,
    }

    public static string Relative(string root, string path) =>
        path[root.Length..].TrimStart(Path.DirectorySeparatorChar);

    /// <summary>Each way in which the text can be meant.</summary>
    public static IEnumerable<Glob> ReadingsOf(string text)
    {
        // A backslash is an escape to some, and Windows's slash to others. "**/" may stand for no folder at all.
        string[] slashed = [text, text.Replace('\\', '/')];
        return slashed.SelectMany(each => new[] { each, each.Replace("**/", "") }).Distinct().SelectMany(Anchor);
    }

    public bool Matches(string root, string path, bool ignoreCase)
    {
        var subject = Accents.Compose(
            Against switch
            {
                Subject.Name => Path.GetFileName(path),
                Subject.PathBelowFolder => Relative(root, path),
                _ => path,
            }
        );
        return ignoreCase ? Matches(Pattern.ToUpperInvariant(), subject.ToUpperInvariant()) : Matches(Pattern, subject);
    }

    private static Glob[] Anchor(string text) =>
        text.TrimEnd('/') switch
        {
            ['.', '/', .. var rest] => [new(rest, Subject.PathBelowFolder)],
            ['/', .. var rest] whole => [new(whole, Subject.FullPath), new(rest, Subject.PathBelowFolder)],
            var whole => [new(whole, whole.Contains('/') ? Subject.PathBelowFolder : Subject.Name)],
        };

    /// <summary>Only the latest star is ever made longer, so the time is at most the product of the lengths.</summary>
    private static bool Matches(ReadOnlySpan<char> pattern, ReadOnlySpan<char> text)
    {
        var afterStar = -1;
        var starEnd = 0;
        var position = 0;
        for (var index = 0; index < text.Length; )
        {
            if (pattern[position..] is ['*', ..])
            {
                afterStar = ++position;
                starEnd = index;
            }
            else if (LengthIfMatches(pattern[position..], text[index]) is > 0 and var length)
            {
                position += length;
                index++;
            }
            else if (afterStar >= 0)
            {
                position = afterStar;
                index = ++starEnd;
            }
            else
            {
                return false;
            }
        }

        return !pattern[position..].ContainsAnyExcept('*');
    }

    /// <summary>The length of the pattern's first item if it takes the character, and else zero.</summary>
    private static int LengthIfMatches(ReadOnlySpan<char> pattern, char character)
    {
        switch (pattern)
        {
            case ['\\', var escaped, ..]:
                return escaped == character ? 2 : 0;
            case ['[', _, .. var rest] when rest.IndexOf(']') is >= 0 and var close:
                return IsInClass(pattern.Slice(1, close + 1), character) ? close + 3 : 0;
            case [var first, ..]:
                return first == '?' || first == character ? 1 : 0;
            default:
                return 0;
        }
    }

    private static bool IsInClass(ReadOnlySpan<char> members, char character)
    {
        var isNegated = members is ['!' or '^', _, ..];
        members = members[(isNegated ? 1 : 0)..];
        while (!members.IsEmpty)
        {
            var length = members is [_, '-', _, ..] ? 3 : 1;
            if (character >= members[0] && character <= members[length - 1])
            {
                return !isNegated;
            }

            members = members[length..];
        }

        return isNegated;
    }
}

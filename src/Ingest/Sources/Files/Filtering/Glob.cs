using Ingest.Parsers.Text;

namespace Ingest.Sources.Files.Filtering;

/// <summary>A pattern of '*', '?' and classes such as [0-9]. A star crosses folders.</summary>
internal sealed record Glob(string Pattern, Glob.Subject Against)
{
    internal enum Subject
    {
        Name,
        PathBelowFolder,
        FullPath,
    }

    /// <summary>Each way in which the text can be meant.</summary>
    public static IEnumerable<Glob> ReadingsOf(string text)
    {
        // A backslash is an escape to some, and Windows's slash to others. "**/" may stand for no folder at all.
        string[] slashed = [text, text.Replace('\\', '/')];
        return slashed.SelectMany(each => new[] { each, each.Replace("**/", "") }).Distinct().SelectMany(Anchor);
    }

    public bool Matches(string root, string path, bool ignoreCase)
    {
        var subject = Accents.Compose(SubjectOf(root, path));
        return ignoreCase ? Matches(Pattern.ToUpperInvariant(), subject.ToUpperInvariant()) : Matches(Pattern, subject);
    }

    private static Glob[] Anchor(string text)
    {
        var pattern = text.TrimEnd('/');
        return pattern switch
        {
            ['.', '/', .. var rest] => [new(rest, Subject.PathBelowFolder)],
            ['/', .. var rest] => [new(pattern, Subject.FullPath), new(rest, Subject.PathBelowFolder)],
            _ when pattern.Contains('/') => [new(pattern, Subject.PathBelowFolder)],
            _ => [new(pattern, Subject.Name)],
        };
    }

    /// <summary>Only the latest star is ever made longer, so the time is at most the product of the lengths.</summary>
    private static bool Matches(ReadOnlySpan<char> pattern, ReadOnlySpan<char> text)
    {
        var afterStar = -1;
        var starEnd = 0;
        var position = 0;
        var index = 0;
        while (index < text.Length)
        {
            if (pattern[position..] is ['*', ..])
            {
                position++;
                afterStar = position;
                starEnd = index;
                continue;
            }

            var length = LengthIfMatches(pattern[position..], text[index]);
            if (length > 0)
            {
                position += length;
                index++;
            }
            else if (afterStar >= 0)
            {
                position = afterStar;
                starEnd++;
                index = starEnd;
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
            case ['[', _, .. var rest] when rest.Contains(']'):
                var members = pattern.Slice(1, rest.IndexOf(']') + 1);
                return IsInClass(members, character) ? members.Length + "[]".Length : 0;
            case [var first, ..]:
                return first == '?' || first == character ? 1 : 0;
            default:
                return 0;
        }
    }

    private static bool IsInClass(ReadOnlySpan<char> members, char character)
    {
        var isNegated = members is ['!' or '^', _, ..];
        if (isNegated)
        {
            members = members[1..];
        }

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

    private string SubjectOf(string root, string path) =>
        Against switch
        {
            Subject.Name => Path.GetFileName(path),
            Subject.PathBelowFolder => ObjectPaths.Below(root, path),
            _ => path,
        };
}

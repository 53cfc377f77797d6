using System.IO.Enumeration;
using Ingest.Parsers.Text;

namespace Ingest.Sources.Files.Filtering;

/// <summary>
/// One value of <c>--include</c> or <c>--exclude</c>. Commas separate its choices. A file's name may have commas,
/// braces and brackets too, so the pattern also matches a name that has them just as they are written.
/// </summary>
internal sealed class FilePattern
{
    public const int MaxSpellings = 1024;

    private readonly string _text;

    private FilePattern(string text, List<Choice> choices)
    {
        _text = text;
        Choices = choices;
    }

    public IReadOnlyList<Choice> Choices { get; }

    /// <summary>Null if braces multiply out to more than <see cref="MaxSpellings"/>.</summary>
    public static List<FilePattern>? ParseAll(IEnumerable<string> values)
    {
        List<FilePattern> patterns = [];
        foreach (var text in JoinOpenBraces(values.Select(value => Accents.Compose(value))))
        {
            List<Choice> choices = [];
            foreach (var part in SplitAtCommas(text).Select(part => part.Trim()).Where(part => part.Length > 0))
            {
                var spellings = ExpandBraces(part).Take(MaxSpellings + 1).ToList();
                if (spellings.Count > MaxSpellings)
                {
                    return null;
                }

                choices.Add(new Choice(part, [.. spellings.SelectMany(Glob.ReadingsOf)]));
            }

            if (choices.Count == 0)
            {
                choices.Add(new Choice(text, Globs: []));
            }

            patterns.Add(new FilePattern(text, choices));
        }

        return patterns;
    }

    public override string ToString() => _text;

    public bool Matches(string root, string path) =>
        MatchesAsWritten(root, path) || Choices.Any(choice => choice.Matches(root, path, ignoreCase: false));

    /// <summary>With only '*' and '?' as wildcards.</summary>
    public bool MatchesAsWritten(string root, string path)
    {
        var relative = Accents.Compose(ObjectPaths.Below(root, path));
        return Matches(_text.TrimEnd('/')) || (_text.Contains("**/") && Matches(_text.Replace("**/", "")));

        bool Matches(string pattern)
        {
            var subject = pattern.Contains('/') ? relative : Path.GetFileName(relative.AsSpan());
            return FileSystemName.MatchesSimpleExpression(pattern, subject, ignoreCase: false);
        }
    }

    /// <summary>A variable's value is split at every comma, also inside braces. This undoes the latter.</summary>
    private static List<string> JoinOpenBraces(IEnumerable<string> values)
    {
        List<string> joined = [.. values];
        for (var first = 0; first < joined.Count; first++)
        {
            var isOpen = joined[first].LastIndexOf('{') > joined[first].LastIndexOf('}');
            var last = isOpen ? joined.FindIndex(first + 1, value => value.Contains('}')) : -1;
            if (last >= 0)
            {
                joined[first] = string.Join(',', joined[first..(last + 1)]);
                joined.RemoveRange(first + 1, last - first);
                first--;
            }
        }

        return joined;
    }

    private static IEnumerable<string> SplitAtCommas(string text)
    {
        var start = 0;
        var depth = 0;
        for (var index = 0; index < text.Length; index++)
        {
            switch (text[index])
            {
                case '\\':
                    index++;
                    break;
                case '{' or '[':
                    depth++;
                    break;
                case '}' or ']':
                    depth = Math.Max(0, depth - 1);
                    break;
                case ',' when depth == 0:
                    yield return text[start..index];
                    start = index + 1;
                    break;
            }
        }

        yield return text[start..];
    }

    private static IEnumerable<string> ExpandBraces(string text)
    {
        var close = text.IndexOf('}');
        var open = close < 0 ? -1 : text.LastIndexOf('{', close);
        if (open < 0)
        {
            return [text];
        }

        return text[(open + 1)..close]
            .Split(',')
            .SelectMany(word => ExpandBraces(text[..open] + word.Trim() + text[(close + 1)..]));
    }

    /// <summary>What stands between two commas.</summary>
    internal sealed record Choice(string Text, Glob[] Globs)
    {
        public bool Matches(string root, string path, bool ignoreCase) =>
            Array.Exists(Globs, glob => glob.Matches(root, path, ignoreCase));
    }
}

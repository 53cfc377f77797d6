using System.Text.RegularExpressions;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Sources.Kafka.Options;

/// <summary>
/// A regular expression for topics, which matches the start of a name unless it ends in <c>$</c>. It is matched here,
/// and Kafka is given only names. Otherwise the result would depend on the group protocol: under one the client matches
/// a pattern, and under the other the broker does, in another dialect and against the whole name.
/// </summary>
internal sealed partial class TopicPattern
{
    private static readonly TimeSpan MatchTimeout = TimeSpan.FromSeconds(5);

    /// <summary>Each POSIX class, cut down to the characters that a topic's name can have.</summary>
    private static readonly Dictionary<string, string> PosixClasses = new()
    {
        ["alnum"] = "A-Za-z0-9",
        ["alpha"] = "A-Za-z",
        ["digit"] = "0-9",
        ["lower"] = "a-z",
        ["punct"] = @"._\-",
        ["upper"] = "A-Z",
        ["word"] = @"\w",
        ["xdigit"] = "0-9A-Fa-f",
    };

    private readonly Regex _regex;

    /// <exception cref="FormatException">It names an unknown class.</exception>
    /// <exception cref="ArgumentException">It is not a regular expression.</exception>
    public TopicPattern(string text)
    {
        Text = text;
        _regex = new Regex(PosixClass.Replace(text, ExpandPosixClass), RegexOptions.CultureInvariant, MatchTimeout);
    }

    public string Text { get; }

    [GeneratedRegex(@"\[:(\w+):\]")]
    private static partial Regex PosixClass { get; }

    public bool Matches(string topic)
    {
        try
        {
            return _regex.IsMatch(topic);
        }
        catch (RegexMatchTimeoutException)
        {
            throw new UsageException(
                $"--topic: matching {Text} against '{topic}' takes too long. Avoid nested repeats."
            );
        }
    }

    private static string ExpandPosixClass(Match posixClass)
    {
        if (PosixClasses.TryGetValue(posixClass.Groups[1].Value, out var characters))
        {
            return characters;
        }

        var known = string.Join(", ", PosixClasses.Keys);
        throw new FormatException($"In place of {posixClass.Value}, use one of {known}.");
    }
}

using System.Text.RegularExpressions;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Sources.Kafka;

/// <summary>
/// A regular expression for topics, which matches the start of a name unless it ends in <c>$</c>. It is matched here,
/// and Kafka hears only names: under one group protocol the client would match it, and under the other the broker,
/// in another dialect and against the whole name.
/// </summary>
internal sealed partial class TopicPattern
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    /// <summary>What each class of POSIX has of the characters in a topic's name.</summary>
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
    /// <exception cref="ArgumentException">It is no regular expression.</exception>
    public TopicPattern(string text)
    {
        Text = text;
        _regex = new Regex(PosixClass.Replace(text, Spell), RegexOptions.CultureInvariant, Patience);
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

    private static string Spell(Match posixClass) =>
        PosixClasses.GetValueOrDefault(posixClass.Groups[1].Value)
        ?? throw new FormatException(
            $"In place of {posixClass.Value}, use one of {string.Join(", ", PosixClasses.Keys)}."
        );
}

using System.Runtime.InteropServices;
using System.Text;

namespace Ingest.Sources.Kafka.Client;

/// <summary>Checks one librdkafka property that a user gave.</summary>
internal static partial class ClientProperty
{
    public const string Hidden = "[hidden]";

    /// <summary>The client also takes its per-topic properties with this before their names.</summary>
    private const string TopicPrefix = "topic.";

    private const string WhoCommits =
        "Ingest itself tells Kafka how far a partition is stored, after each commit in PostgreSQL";

    /// <summary>The properties that exactly-once depends on, with their only value.</summary>
    private static readonly Dictionary<string, Rule> Rules = new()
    {
        ["enable.auto.offset.store"] = new(
            "false",
            $"Kafka would be told of messages that are not stored yet. {WhoCommits}"
        ),
        ["enable.auto.commit"] = new("true", $"{WhoCommits}, and lag tools depend on it"),
        ["auto.offset.reset"] = new(
            "error",
            "messages could be skipped or repeated unnoticed. "
                + "Use --start to say where a new topic starts, and --on-lost-offsets for deleted messages"
        ),
        ["isolation.level"] = new("read_committed", "messages of aborted transactions would be stored"),
        ["enable.partition.eof"] = new(
            "true",
            "Ingest needs it to tell a harmless gap at the end of a partition from lost messages"
        ),
    };

    private static readonly string[] SecretWords =
    [
        "password",
        "passphrase",
        "secret",
        "key.pem",
        "jaas",
        "oauthbearer.config",
        "user.info",
    ];

    static ClientProperty() => Librdkafka.Load();

    public static IReadOnlyDictionary<string, string> ConsumerRules { get; } =
        Rules.ToDictionary(rule => rule.Key, rule => rule.Value.Value);

    public static bool IsSecret(string name) =>
        SecretWords.Any(word => name.Contains(word, StringComparison.OrdinalIgnoreCase));

    /// <summary>Why the property cannot be used, in words that hold no secret; null if it can.</summary>
    public static string? FindProblem(string name, string value)
    {
        // An odd name may be a stray piece of a secret, so it must not be quoted as an unknown property.
        if (!name.All(IsNameCharacter))
        {
            return "a Kafka property is named in lower-case letters and dots, such as security.protocol.";
        }

        if (FindBrokenRule(name, value) is { } rule)
        {
            return $"the Kafka property '{name}' cannot be '{value}': {rule.Reason}. Leave it out.";
        }

        if (name.StartsWith("dotnet.") || name is "test.mock.num.brokers" or "transactional.id")
        {
            return $"the Kafka property '{name}' would change how Ingest uses the client. Leave it out.";
        }

        if (AskClient(name, value) is not { } refusal)
        {
            return null;
        }

        if (IsSecret(name) && value.Length > 0)
        {
            refusal = refusal.Replace(value, Hidden);
        }

        var reason = refusal.TrimEnd('.');
        return $"the Kafka client refuses '{name}': {reason}. "
            + "It takes the properties in librdkafka's CONFIGURATION.md.";
    }

    private static bool IsNameCharacter(char character) =>
        char.IsAsciiLetterLower(character) || character is '.' or '_';

    private static Rule? FindBrokenRule(string name, string value)
    {
        var plainName = name.StartsWith(TopicPrefix) ? name[TopicPrefix.Length..] : name;
        var rule = Rules.GetValueOrDefault(plainName);
        return value.Equals(rule?.Value, StringComparison.OrdinalIgnoreCase) ? null : rule;
    }

    /// <summary>Why librdkafka refuses the property; null if it takes it.</summary>
    private static string? AskClient(string name, string value)
    {
        Span<byte> refusal = stackalloc byte[512];
        var settings = NewSettings();
        var isTaken = Set(settings, name, value, refusal, (nuint)refusal.Length) == 0;
        DestroySettings(settings);
        if (isTaken)
        {
            return null;
        }

        var length = refusal.IndexOf((byte)0);
        return Encoding.UTF8.GetString(refusal[..length]).TrimEnd();
    }

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_conf_new")]
    private static partial nint NewSettings();

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_conf_set", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Set(nint settings, string name, string value, Span<byte> refusal, nuint refusalBytes);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_conf_destroy")]
    private static partial void DestroySettings(nint settings);

    /// <param name="Reason">Why no other value will do.</param>
    private sealed record Rule(string Value, string Reason);
}

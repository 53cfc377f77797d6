using System.Runtime.InteropServices;
using System.Text;

namespace Ingest.Sources.Kafka.Client;

/// <summary>Judges one librdkafka property that a user gave.</summary>
internal static partial class ClientProperty
{
    public const string Hidden = "[hidden]";

    private const string Mirror =
        "Ingest itself tells Kafka how far a partition is stored, after each commit in PostgreSQL";

    /// <summary>The properties that exactly-once depends on, with their only value.</summary>
    private static readonly Dictionary<string, (string Value, string Reason)> Fixed = new()
    {
        ["enable.auto.offset.store"] = ("false", $"Kafka would be told of messages that are not stored yet. {Mirror}"),
        ["enable.auto.commit"] = ("true", $"{Mirror}, and lag tools depend on it"),
        ["auto.offset.reset"] = (
            "error",
            "messages could be skipped or repeated unnoticed. "
                + "Use --start for where a new topic starts, and --on-lost-offsets for offsets that are gone"
        ),
        ["isolation.level"] = ("read_committed", "messages of aborted transactions would be stored"),
        ["enable.partition.eof"] = ("true", "it tells a gap at the end of a partition from lost messages"),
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
        Fixed.ToDictionary(rule => rule.Key, rule => rule.Value.Value);

    public static bool IsSecret(string name) =>
        SecretWords.Any(word => name.Contains(word, StringComparison.OrdinalIgnoreCase));

    /// <summary>Why the property cannot be used, in words that hold no secret; null if it can.</summary>
    public static string? FindProblem(string name, string value)
    {
        // Demanding a plain name keeps a stray piece of a secret from being repeated as an unknown property.
        if (!name.All(letter => char.IsAsciiLetterLower(letter) || letter is '.' or '_'))
        {
            return "a Kafka property is named in lower-case letters and dots, such as security.protocol.";
        }

        // The client takes its per-topic properties under a second name too.
        var plainName = name.StartsWith("topic.") ? name["topic.".Length..] : name;
        if (Fixed.TryGetValue(plainName, out var rule) && !value.Equals(rule.Value, StringComparison.OrdinalIgnoreCase))
        {
            return $"the Kafka property '{name}' cannot be '{value}': {rule.Reason}. Leave it out.";
        }

        if (name.StartsWith("dotnet.") || name is "test.mock.num.brokers" or "transactional.id")
        {
            return $"the Kafka property '{name}' would change how Ingest uses the client. Leave it out.";
        }

        return AskClient(name, value) is { } refusal
            ? $"the Kafka client refuses '{name}': "
                + $"{(IsSecret(name) && value.Length > 0 ? refusal.Replace(value, Hidden) : refusal).TrimEnd('.')}. "
                + "It takes the properties in librdkafka's CONFIGURATION.md."
            : null;
    }

    private static string? AskClient(string name, string value)
    {
        Span<byte> refusal = stackalloc byte[512];
        var settings = NewSettings();
        var result = Set(settings, name, value, refusal, (nuint)refusal.Length);
        DestroySettings(settings);
        return result == 0 ? null : Encoding.UTF8.GetString(refusal[..refusal.IndexOf((byte)0)]).TrimEnd();
    }

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_conf_new")]
    private static partial nint NewSettings();

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_conf_set", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Set(nint settings, string name, string value, Span<byte> refusal, nuint refusalBytes);

    [LibraryImport(Librdkafka.Name, EntryPoint = "rd_kafka_conf_destroy")]
    private static partial void DestroySettings(nint settings);
}

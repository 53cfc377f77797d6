using System.Text.RegularExpressions;
using Ingest.Sources.Kafka.Client.Java;
using Ingest.Sources.Kafka.Client.KeyStores;

namespace Ingest.Sources.Kafka.Client.Properties;

/// <summary>Turns what the user gave, for librdkafka or for Java's client, into librdkafka's properties.</summary>
internal sealed partial class PropertyTranslation
{
    /// <summary>The most that librdkafka takes. Java programs give the largest int for no limit.</summary>
    private const int LongestPollMilliseconds = 86_400_000;

    private static readonly Dictionary<string, string> Assignors = new()
    {
        ["org.apache.kafka.clients.consumer.RangeAssignor"] = "range",
        ["org.apache.kafka.clients.consumer.RoundRobinAssignor"] = "roundrobin",
        ["org.apache.kafka.clients.consumer.CooperativeStickyAssignor"] = "cooperative-sticky",
    };

    private readonly Dictionary<string, string> _given = [];
    private readonly bool _isJava;

    /// <param name="given">Later ones override earlier ones.</param>
    /// <param name="mistakes">Gets one for each property that cannot be used, in words that hold no secret.</param>
    public PropertyTranslation(IReadOnlyList<GivenProperty> given, List<Exception> mistakes)
    {
        _isJava = given.Any(property => property.IsFromJavaFile || JavaNames.IsJavaOnly(property.Name));
        foreach (var property in given)
        {
            _given[property.Name] = property.Value;
        }

        foreach (var property in given)
        {
            try
            {
                Translate(property);
            }
            catch (FormatException wrong)
            {
                mistakes.Add(property.Mistake(wrong.Message));
            }
        }
    }

    public Dictionary<string, string> Properties { get; } = [];

    /// <summary>The names of those that have no effect.</summary>
    public SortedSet<string> Idle { get; } = new(StringComparer.Ordinal);

    [GeneratedRegex(@"\$\{\w+:[^}]+\}")]
    private static partial Regex ProviderReference { get; }

    private static bool IsIdle(GivenProperty property)
    {
        // Ingest sets the interval itself, as it reads the group's state from the statistics.
        if (property.Name == "statistics.interval.ms" || JavaNames.IsIdle(property.Name))
        {
            return true;
        }

        return property.IsFromJavaFile && IsIdleInJavaFile(property.Name, property.Value.ToLowerInvariant());
    }

    private static bool IsIdleInJavaFile(string name, string value) =>
        name switch
        {
            // Java programs ask for these to get what Ingest does in any case.
            "auto.offset.reset" => value is "earliest" or "none",
            "enable.auto.commit" => value == "false",

            // Java names a program, where librdkafka takes a whole command.
            "sasl.kerberos.kinit.cmd" => !value.Contains(' '),

            // Java's names for ciphers have underscores, and are not those that librdkafka takes.
            "ssl.cipher.suites" => value.Contains('_'),
            _ => false,
        };

    /// <summary>Java lists several to change over from one to the next, which librdkafka cannot do.</summary>
    private static string ChooseAssignor(string classes)
    {
        var lastKnown = classes.Split(',', StringSplitOptions.TrimEntries).LastOrDefault(Assignors.ContainsKey);
        if (lastKnown is null)
        {
            throw new FormatException(
                "the Kafka client has no such assignor. Use range, roundrobin or cooperative-sticky."
            );
        }

        return Assignors[lastKnown];
    }

    private void Translate(GivenProperty property)
    {
        var name = property.Name;
        var value = property.Value;
        if (_given.ContainsKey("config.providers") && ProviderReference.IsMatch(value))
        {
            throw new FormatException(
                "Ingest cannot run Java's config providers. Write the value here, or give it with --kafka-option-file."
            );
        }

        if (IsIdle(property))
        {
            Idle.Add(name);
        }
        else if (JavaNames.Renamed.TryGetValue(name, out var ownName))
        {
            // Where Java says -1 for the system's buffer size, librdkafka says 0.
            Set(ownName, value == "-1" ? "0" : value);
        }
        else if (!JavaNames.IsJavaOnly(name))
        {
            TranslateShared(name, value);
        }
        else if (value != "" && !IsOverridden(name, value))
        {
            TranslateJavaOnly(name, value);
        }
    }

    /// <summary>For a name that librdkafka has too. Some values are written differently in Java.</summary>
    private void TranslateShared(string name, string value)
    {
        switch (name)
        {
            case "ssl.endpoint.identification.algorithm" when value == "":
                Set(name, "none");
                break;
            case "connections.max.idle.ms" when value == "-1":
                Set(name, "0");
                break;
            case "max.poll.interval.ms" when value == $"{int.MaxValue}":
                Set(name, $"{LongestPollMilliseconds}");
                break;
            case "partition.assignment.strategy" when value.Contains('.'):
                Set(name, ChooseAssignor(value));
                break;
            case "sasl.mechanism" or "sasl.mechanisms" when value == "AWS_MSK_IAM":
                throw new FormatException(JaasLogin.IamRefusal);
            case "sasl.oauthbearer.token.endpoint.url" when _isJava:
                Set(name, value);
                Properties.TryAdd("sasl.oauthbearer.method", "oidc");
                break;
            case "ssl.keystore.location" when IsOverridden(name, value):
                break;
            case "ssl.keystore.location" when value != "" && (_isJava || KeyStoreFile.IsJks(value)):
                var store = KeyStoreFile.Read(value, name, Find("ssl.keystore.password"));
                SetIdentity(store.ReadIdentity(Find("ssl.key.password")));
                break;
            default:
                Set(name, value);
                break;
        }
    }

    private void TranslateJavaOnly(string name, string value)
    {
        switch (name)
        {
            case JavaNames.Jaas:
                SetLogin(new JaasLogin(value, Find));
                break;
            case "ssl.truststore.location":
                SetAuthorities(KeyStoreFile.Read(value, name, Find("ssl.truststore.password")));
                break;
            case "ssl.truststore.certificates":
                SetAuthorities(PemReader.Read(name, value));
                break;
            case "ssl.keystore.key":
                var chain = Find("ssl.keystore.certificate.chain");
                SetIdentity(PemReader.Read(name, $"{value}\n{chain}").ReadIdentity(keyPassword: null));
                break;
            case "sasl.login.callback.handler.class" or "sasl.client.callback.handler.class":
                JaasLogin.CheckHandler(value);
                break;
            case "ssl.keystore.certificate.chain" when Find("ssl.keystore.key") is null:
            case "ssl.truststore.password" when Find("ssl.truststore.location") is null:
            case "config.providers":
                Idle.Add(name);
                break;
        }
    }

    private string? Find(string name) => _given.GetValueOrDefault(name) is { Length: > 0 } value ? value : null;

    private bool IsOverridden(string name, string value) => value != _given[name];

    private void SetLogin(JaasLogin login)
    {
        foreach (var (name, value) in login.Properties)
        {
            Set(name, value);
        }

        Idle.UnionWith(login.Idle.Select(option => $"{option} in {JavaNames.Jaas}"));
    }

    private void SetAuthorities(KeyStore trustStore) => Set("ssl.ca.pem", trustStore.ReadAuthorities());

    private void SetIdentity(ClientIdentity identity)
    {
        Set("ssl.key.pem", identity.Key);
        Set("ssl.certificate.pem", identity.Chain);
    }

    private void Set(string name, string value)
    {
        if (ClientProperty.FindProblem(name, value) is { } problem)
        {
            throw new FormatException(problem);
        }

        Properties[name] = value;
    }
}

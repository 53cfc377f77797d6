using System.Text.RegularExpressions;

namespace Ingest.Sources.Kafka.Client.Java;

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

    private static bool IsIdle(GivenProperty property) =>
        (property.Name, property.Value.ToLowerInvariant()) switch
        {
            ("statistics.interval.ms", _) => true,
            _ when !property.IsFromJavaFile => JavaNames.IsIdle(property.Name),

            // Java programs ask for these to get what Ingest does in any case.
            ("auto.offset.reset", "earliest" or "none") or ("enable.auto.commit", "false") => true,

            // Java names a program where librdkafka takes a whole command, and names ciphers otherwise.
            ("sasl.kerberos.kinit.cmd", var command) => !command.Contains(' '),
            ("ssl.cipher.suites", var suites) => suites.Contains('_'),
            _ => JavaNames.IsIdle(property.Name),
        };

    /// <summary>Java lists several to change over from one to the next, which librdkafka cannot do.</summary>
    private static string ChooseAssignor(string classes) =>
        classes
            .Split(',', StringSplitOptions.TrimEntries)
            .Select(Assignors.GetValueOrDefault)
            .LastOrDefault(name => name is not null)
        ?? throw new FormatException("there is no such assignor here. Use range, roundrobin or cooperative-sticky.");

    private void Translate(GivenProperty property)
    {
        var (name, value) = (property.Name, property.Value);
        if (_given.ContainsKey("config.providers") && ProviderReference.IsMatch(value))
        {
            throw new FormatException(
                "Java's config providers are not run. Write the value here, or give it with --kafka-option-file."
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
        else if (value == _given[name] && value != "")
        {
            TranslateJavaOnly(name, value);
        }
    }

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
            case "ssl.keystore.location" when value != _given[name]:
                break;
            case "ssl.keystore.location" when value != "" && (_isJava || KeyStore.IsJks(value)):
                var store = KeyStore.Read(value, name, Find("ssl.keystore.password"));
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
                var login = new JaasLogin(value, Find);
                login.Properties.ToList().ForEach(property => Set(property.Key, property.Value));
                Idle.UnionWith(login.Idle.Select(option => $"{option} in {name}"));
                break;
            case "ssl.truststore.location":
                Set("ssl.ca.pem", KeyStore.Read(value, name, Find("ssl.truststore.password")).ReadAuthorities());
                break;
            case "ssl.truststore.certificates":
                Set("ssl.ca.pem", KeyStore.FromPem(value, name).ReadAuthorities());
                break;
            case "ssl.keystore.key":
                var chain = Find("ssl.keystore.certificate.chain");
                SetIdentity(KeyStore.FromPem($"{value}\n{chain}", name).ReadIdentity(keyPassword: null));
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

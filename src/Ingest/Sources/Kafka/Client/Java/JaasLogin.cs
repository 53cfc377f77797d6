using Ingest.Sources.Kafka.Client.KeyStores;

namespace Ingest.Sources.Kafka.Client.Java;

/// <summary>The librdkafka properties that log in as a JAAS entry does.</summary>
internal sealed class JaasLogin
{
    public const string IamRefusal =
        "the Kafka client cannot log in with AWS IAM. Use the cluster's SASL/SCRAM or TLS listener.";

    private const string ExtensionPrefix = "extension_";
    private const string StrimziExtensionPrefix = "oauth.sasl.extension.";

    /// <summary>These fetch a token with a client's id and secret, which librdkafka can do by itself.</summary>
    private static readonly string[] KnownHandlers =
    [
        "OAuthBearerLoginCallbackHandler",
        "JaasClientOauthLoginCallbackHandler",
    ];

    /// <summary>Each option is removed as it is read, so those that remain have no effect.</summary>
    private readonly Dictionary<string, string> _unread;
    private readonly Func<string, string?> _findProperty;

    /// <param name="findProperty">Gives the user's other properties.</param>
    /// <exception cref="FormatException">librdkafka cannot log in that way. The message holds no secret.</exception>
    public JaasLogin(string text, Func<string, string?> findProperty)
    {
        var entry = JaasEntry.Parse(text);
        _unread = new(entry.Options);
        _findProperty = findProperty;
        switch (entry.Module)
        {
            case "PlainLoginModule":
                SetDefaultMechanism("PLAIN");
                ReadPassword();
                break;
            case "ScramLoginModule":
                ReadScram();
                break;
            case "Krb5LoginModule":
                ReadKerberos();
                break;
            case "OAuthBearerLoginModule":
                ReadOAuth();
                break;
            case "IAMLoginModule":
                throw new FormatException(IamRefusal);
            default:
                throw new FormatException(
                    $"the login module in {JavaNames.Jaas} is Java code, which Ingest cannot run. "
                        + "Use PlainLoginModule, ScramLoginModule, Krb5LoginModule or OAuthBearerLoginModule."
                );
        }
    }

    public Dictionary<string, string> Properties { get; } = [];

    /// <summary>The names of the options that have no effect.</summary>
    public IEnumerable<string> Idle => _unread.Keys;

    private string? Mechanism => _findProperty("sasl.mechanism") ?? _findProperty("sasl.mechanisms");

    /// <exception cref="FormatException">The class gets the credentials in a way of its own.</exception>
    public static void CheckHandler(string className)
    {
        if (className.StartsWith("software.amazon.msk."))
        {
            throw new FormatException(IamRefusal);
        }

        if (!KnownHandlers.Contains(className.Split('.')[^1]))
        {
            throw new FormatException(
                "this callback handler is Java code, which Ingest cannot run. Leave it out, and give a user name "
                    + "and a password, or sasl.oauthbearer.token.endpoint.url with a client's id and secret."
            );
        }
    }

    private void ReadPassword()
    {
        Move("username", "sasl.username");
        Move("password", "sasl.password");
        Require("sasl.username", "username");
        Require("sasl.password", "password");
    }

    private void ReadScram()
    {
        if (Mechanism is null)
        {
            throw new FormatException("ScramLoginModule needs sasl.mechanism=SCRAM-SHA-256 or SCRAM-SHA-512.");
        }

        var usesToken = TakeFlag("tokenauth");
        if (usesToken)
        {
            throw new FormatException("the Kafka client cannot log in with a delegation token. Use a SCRAM user.");
        }

        ReadPassword();
    }

    private void ReadKerberos()
    {
        SetDefaultMechanism("GSSAPI");
        Move("principal", "sasl.kerberos.principal");
        Move("serviceName", "sasl.kerberos.service.name");
        var usesCache = TakeFlag("useTicketCache");
        var usesKeytab = TakeFlag("useKeyTab");
        if (usesKeytab && _unread.ContainsKey("keyTab"))
        {
            Move("keyTab", "sasl.kerberos.keytab");
            Require("sasl.kerberos.principal", "principal");
        }
        else if (usesCache)
        {
            // This keeps the client from running kinit, as the ticket is the user's to renew.
            Properties["sasl.kerberos.min.time.before.relogin"] = "0";
        }
        else
        {
            throw new FormatException("Krb5LoginModule needs useKeyTab=true with keyTab, or useTicketCache=true.");
        }
    }

    private void ReadOAuth()
    {
        SetDefaultMechanism("OAUTHBEARER");
        if (_unread.Remove("unsecuredLoginStringClaim_sub", out var subject))
        {
            Properties["enable.sasl.oauthbearer.unsecure.jwt"] = "true";
            Properties["sasl.oauthbearer.config"] = $"principal={subject}";
            return;
        }

        // The names that begin with "oauth." are Strimzi's.
        Move("clientId", "sasl.oauthbearer.client.id");
        Move("oauth.client.id", "sasl.oauthbearer.client.id");
        Move("clientSecret", "sasl.oauthbearer.client.secret");
        Move("oauth.client.secret", "sasl.oauthbearer.client.secret");
        Move("scope", "sasl.oauthbearer.scope");
        Move("oauth.scope", "sasl.oauthbearer.scope");
        Move("oauth.token.endpoint.uri", "sasl.oauthbearer.token.endpoint.url");
        Require("sasl.oauthbearer.token.endpoint.url", "oauth.token.endpoint.uri");
        Properties["sasl.oauthbearer.method"] = "oidc";
        ReadExtensions();
        ReadEndpointTrust("ssl.truststore");
        ReadEndpointTrust("oauth.ssl.truststore");
    }

    private void ReadExtensions()
    {
        var extensions = new List<string>();
        foreach (var prefix in new[] { ExtensionPrefix, StrimziExtensionPrefix })
        {
            var options = _unread.Where(option => option.Key.StartsWith(prefix)).ToList();
            foreach (var (name, value) in options)
            {
                var extension = name[prefix.Length..];
                extensions.Add($"{extension}={value}");
                _unread.Remove(name);
            }
        }

        if (extensions.Count > 0)
        {
            Properties["sasl.oauthbearer.extensions"] = string.Join(',', extensions);
        }
    }

    private void ReadEndpointTrust(string store)
    {
        if (_unread.Remove($"{store}.location", out var path))
        {
            _unread.Remove($"{store}.password", out var password);
            _unread.Remove($"{store}.type");
            var trustStore = KeyStoreFile.Read(path, $"{store}.location", password);
            Properties["https.ca.pem"] = trustStore.ReadAuthorities();
        }
    }

    private void SetDefaultMechanism(string mechanism)
    {
        if (Mechanism is null)
        {
            Properties["sasl.mechanism"] = mechanism;
        }
    }

    private bool TakeFlag(string option) =>
        _unread.Remove(option, out var value) && value.Equals("true", StringComparison.OrdinalIgnoreCase);

    /// <summary>Gives a property the value of a JAAS option, if the entry has that option.</summary>
    private void Move(string option, string property)
    {
        if (_unread.Remove(option, out var value))
        {
            Properties[property] = value;
        }
    }

    private void Require(string property, string option)
    {
        if (!Properties.ContainsKey(property) && _findProperty(property) is null)
        {
            throw new FormatException($"this login needs the option {option}, or the property {property}.");
        }
    }
}

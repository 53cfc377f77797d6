namespace Ingest.Sources.Kafka.Client.Java;

/// <summary>The names of properties that Java's Kafka client has, and librdkafka lacks.</summary>
internal static class JavaNames
{
    public const string Jaas = "sasl.jaas.config";

    /// <summary>These describe a store or a login, and become librdkafka's properties for the same.</summary>
    private static readonly HashSet<string> Translated =
    [
        Jaas,
        "config.providers",
        "ssl.truststore.location",
        "ssl.truststore.password",
        "ssl.truststore.type",
        "ssl.truststore.certificates",
        "ssl.keystore.type",
        "ssl.keystore.key",
        "ssl.keystore.certificate.chain",
        "sasl.login.callback.handler.class",
        "sasl.client.callback.handler.class",
    ];

    private static readonly HashSet<string> Idle =
    [
        "key.deserializer",
        "value.deserializer",
        "key.serializer",
        "value.serializer",
        "interceptor.classes",
        "max.poll.records",
        "default.api.timeout.ms",
        "exclude.internal.topics",
        "max.block.ms",
        "buffer.memory",
        "metric.reporters",
        "auto.include.jmx.reporter",
        "security.providers",
        "metadata.max.idle.ms",
        "socket.connection.setup.timeout.max.ms",
        "specific.avro.reader",
        "auto.register.schemas",
        "use.latest.version",
        "ssl.protocol",
        "ssl.enabled.protocols",
        "ssl.provider",
        "ssl.keymanager.algorithm",
        "ssl.trustmanager.algorithm",
        "ssl.secure.random.implementation",
        "ssl.engine.factory.class",
        "sasl.oauthbearer.scope.claim.name",
        "sasl.oauthbearer.clock.skew.seconds",
        "sasl.oauthbearer.header.urlencode",
        "sasl.oauthbearer.jwt.retriever.class",
        "sasl.oauthbearer.jwt.validator.class",
    ];

    private static readonly string[] IdlePrefixes =
    [
        "schema.registry.",
        "basic.auth.",
        "bearer.auth.",
        "metrics.",
        "partitioner.",
        "config.providers.",
        "sasl.login.",
        "sasl.kerberos.ticket.renew.",
        "sasl.oauthbearer.jwks.",
        "sasl.oauthbearer.expected.",
    ];

    /// <summary>librdkafka's name for each.</summary>
    public static IReadOnlyDictionary<string, string> Renamed { get; } =
        new Dictionary<string, string>
        {
            ["fetch.max.wait.ms"] = "fetch.wait.max.ms",
            ["max.request.size"] = "message.max.bytes",
            ["send.buffer.bytes"] = "socket.send.buffer.bytes",
            ["receive.buffer.bytes"] = "socket.receive.buffer.bytes",
        };

    public static bool IsJavaOnly(string name) => IsTranslated(name) || Renamed.ContainsKey(name) || IsIdle(name);

    public static bool IsTranslated(string name) => Translated.Contains(name);

    /// <summary>The property has no counterpart in librdkafka, and ignoring it is safe.</summary>
    public static bool IsIdle(string name) =>
        !IsTranslated(name) && (Idle.Contains(name) || IdlePrefixes.Any(name.StartsWith));
}

using Ingest.Sources.Kafka.Client.Properties;

namespace Ingest.Tests.Sources.Kafka.Client.Properties;

public sealed class PropertyTranslationTests
{
    private const string Jaas = "sasl.jaas.config=org.apache.kafka.common.security.";

    [Theory]
    [InlineData(
        $"sasl.mechanism=SCRAM-SHA-512\n{Jaas}scram.ScramLoginModule required username=\"a b\" password=c;",
        "sasl.mechanism=SCRAM-SHA-512 | sasl.password=c | sasl.username=a b"
    )]
    [InlineData(
        $"{Jaas}plain.PlainLoginModule required username='a' password='b';\nsasl.password=later",
        "sasl.mechanism=PLAIN | sasl.password=later | sasl.username=a"
    )]
    [InlineData(
        $"{Jaas}oauthbearer.OAuthBearerLoginModule required oauth.client.id=\"a\" oauth.client.secret=\"b\" "
            + "oauth.token.endpoint.uri=\"https://127.0.0.1/token\" ;",
        "sasl.mechanism=OAUTHBEARER | sasl.oauthbearer.client.id=a | sasl.oauthbearer.client.secret=b | "
            + "sasl.oauthbearer.method=oidc | sasl.oauthbearer.token.endpoint.url=https://127.0.0.1/token"
    )]
    [InlineData(
        "sasl.jaas.config=com.sun.security.auth.module.Krb5LoginModule required useTicketCache=true;",
        "sasl.kerberos.min.time.before.relogin=0 | sasl.mechanism=GSSAPI"
    )]
    [InlineData(
        "fetch.max.wait.ms=5\npartition.assignment.strategy=org.apache.kafka.clients.consumer.RangeAssignor",
        "fetch.wait.max.ms=5 | partition.assignment.strategy=range"
    )]
    [InlineData("max.poll.records=1\nclient.id=a\\\\\nclient.rack=\\u0062", @"client.id=a\ | client.rack=b")]
    [InlineData(
        $"{Jaas}plain.PlainLoginModule required \\\n  username=\"a\"\\\n  password=\"b\";",
        "sasl.mechanism=PLAIN | sasl.password=b | sasl.username=a"
    )]
    [InlineData(
        "max.poll.interval.ms=2147483647\nconnections.max.idle.ms=-1",
        "connections.max.idle.ms=0 | max.poll.interval.ms=86400000"
    )]
    public void File_becomes_librdkafkas_properties(string text, string expected)
    {
        var mistakes = new List<Exception>();

        var properties = Translate(text, mistakes).Properties.Select(property => $"{property.Key}={property.Value}");

        Assert.Empty(mistakes);
        Assert.Equal(expected, string.Join(" | ", properties.Order(StringComparer.Ordinal)));
    }

    [Theory]
    [InlineData("sasl.mechanism=AWS_MSK_IAM", "SASL/SCRAM or TLS listener")]
    [InlineData("sasl.jaas.config=software.amazon.msk.auth.iam.IAMLoginModule required;", "AWS IAM")]
    [InlineData("sasl.login.callback.handler.class=com.example.Hunter2", "Java code")]
    [InlineData($"{Jaas}scram.ScramLoginModule required username=a password=hunter2;", "needs sasl.mechanism")]
    [InlineData($"{Jaas}plain.PlainLoginModule required username=a password=\"hunter2;", "one login module")]
    [InlineData($"{Jaas}plain.PlainLoginModule required\n username=a\n password=hunter2;", "needs the option username")]
    [InlineData($"{Jaas}oauthbearer.OAuthBearerLoginModule required clientSecret=hunter2;", "token.endpoint.url")]
    [InlineData("config.providers=env\nsasl.password=${env:HUNTER2}", "--kafka-option-file")]
    [InlineData("ssl.truststore.location=/nowhere/trust.jks\nssl.truststore.password=hunter2", "does not exist")]
    [InlineData("ssl.keystore.key=-----BEGIN PRIVATE KEY----- hunter2 -----END PRIVATE KEY-----", "damaged")]
    [InlineData("max.poll.records=1\nmy hunter2", "expected name=value")]
    [InlineData("retry.backoff.ms=0", "range 1..300000. It takes")]
    public void What_cannot_work_is_refused_without_its_secret(string text, string words)
    {
        var mistakes = new List<Exception>();

        Translate(text, mistakes);

        Assert.Contains(mistakes, mistake => mistake.Message.Contains(words));
        Assert.DoesNotContain(mistakes, mistake =>
            mistake.Message.Contains("hunter2", StringComparison.OrdinalIgnoreCase)
        );
    }

    [Fact]
    public void Options_and_properties_that_have_no_effect_are_named()
    {
        var text = $"key.deserializer=x\n{Jaas}plain.PlainLoginModule required username=a password=b debug=true;";

        Assert.Equal(["debug in sasl.jaas.config", "key.deserializer"], Translate(text, []).Idle);
    }

    private static PropertyTranslation Translate(string text, List<Exception> mistakes)
    {
        using var folder = new TempFolder();
        var given = PropertiesFile.Read(folder.Write("client.properties", text), mistakes);
        return new PropertyTranslation(given, mistakes);
    }
}

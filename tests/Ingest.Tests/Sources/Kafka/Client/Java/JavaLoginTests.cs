using System.Buffers.Text;
using System.Net;
using System.Runtime.InteropServices;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using Ingest.Tests.Sources.Kafka.Client.KeyStores;
using static Ingest.Tests.Sources.Kafka.KafkaScene;

namespace Ingest.Tests.Sources.Kafka.Client.Java;

/// <summary>Workers log in with Java clients' files, to a broker that checks what they show.</summary>
public sealed class JavaLoginTests
{
    [Fact]
    public async Task Password_with_escapes_and_a_PKCS12_trust_store()
    {
        await using var scene = await PrepareAsync();
        var authority = new TestAuthority(scene.Ingest.Folder);
        var login = Demand("\0$ConnectionString\0Endpoint=sb://a/;Key=\"hunter2\"\\\u00e9=");
        using var front = new BrokerFront(scene.Broker.Mock!, authority.ForBroker(asksForClient: false), login);

        var log = await LoadAsync(
            scene,
            front,
            $$"""
            security.protocol : SASL_SSL
            sasl.mechanism PLAIN
            sasl.jaas.config=org.apache.kafka.common.security.plain.PlainLoginModule required \
                username='$ConnectionString' \
                password="Endpoint\=sb://a/;Key=\\"hunter2\\"\\\\\u00e9=";
            ssl.truststore.location={{await authority.WriteTrustStoreAsync("PKCS12", "hunter2-trust")}}
            ssl.truststore.password=hunter2-trust
            client.dns.lookup=use_all_dns_ips
            acks=all
            auto.offset.reset=earliest
            basic.auth.user.info=registry:hunter2
            """
        );

        Assert.Contains("no effect in Ingest: auto.offset.reset, basic.auth.user.info.", log);
        Assert.Matches("warn .* is a producer property", log);
    }

    [Theory]
    [InlineData("JKS", "hunter2-key")]
    [InlineData("PKCS12", "hunter2-store")]
    public async Task Client_certificate_from_a_key_store(string type, string keyPassword)
    {
        await using var scene = await PrepareAsync();
        var authority = new TestAuthority(scene.Ingest.Folder);
        using var front = new BrokerFront(scene.Broker.Mock!, authority.ForBroker(asksForClient: true));

        await LoadAsync(
            scene,
            front,
            $"""
            security.protocol=SSL
            ssl.protocol=TLS
            ssl.keystore.type={type}
            ssl.keystore.location={await authority.WriteKeyStoreAsync(type, "hunter2-store", keyPassword)}
            ssl.keystore.password=hunter2-store
            ssl.key.password={keyPassword}
            ssl.truststore.location={await authority.WriteTrustStoreAsync("JKS", "changeit")}
            """
        );
    }

    [Fact]
    public async Task Client_certificate_in_PEM_over_continuation_lines()
    {
        await using var scene = await PrepareAsync();
        var authority = new TestAuthority(scene.Ingest.Folder);
        using var front = new BrokerFront(scene.Broker.Mock!, authority.ForBroker(asksForClient: true));
        var key = authority.Client.GetECDsaPrivateKey()!.ExportPkcs8PrivateKeyPem();

        var log = await LoadAsync(
            scene,
            front,
            $"""
            security.protocol=SSL
            ssl.endpoint.identification.algorithm=
            ssl.keystore.type=PEM
            ssl.keystore.key={Continue(key)}
            ssl.keystore.certificate.chain={Continue(authority.Client.ExportCertificatePem())}
            ssl.truststore.type=PEM
            ssl.truststore.certificates={Continue(authority.Root.ExportCertificatePem())}
            """
        );

        Assert.DoesNotContain(key.Split('\n')[1], log);

        static string Continue(string pem) => pem.Replace("\n", " \\\n  ");
    }

    [Fact]
    public async Task Broker_of_another_authority_is_not_trusted()
    {
        await using var scene = await PrepareAsync();
        var stranger = new TestAuthority(scene.Ingest.Folder);
        using var front = new BrokerFront(scene.Broker.Mock!, stranger.ForBroker(asksForClient: false));
        var ours = new TestAuthority(scene.Ingest.Folder);
        var trusted = scene.Ingest.Folder.Write("ca.pem", ours.Root.ExportCertificatePem());

        var worker = Start(scene, front, $"security.protocol=SSL\nssl.truststore.location={trusted}");

        await worker.WaitForLogAsync("TLS with Kafka at .* failed");
        using var http = new HttpClient { BaseAddress = await worker.WaitForAddressAsync() };
        Assert.Matches("""ingest_pipeline_silent\{.*"refused".*\} 1""", await http.GetStringAsync("metrics"));
    }

    [Fact]
    public async Task OAuth_token_is_fetched_and_shown_with_its_extensions()
    {
        await using var scene = await PrepareAsync();
        var claims = $$"""{"sub":"loader","exp":{{DateTimeOffset.UtcNow.AddHours(1).ToUnixTimeSeconds()}}}""";
        var token = $"e30.{Base64Url.EncodeToString(Encoding.UTF8.GetBytes(claims))}.c2ln";
        var url = $"http://127.0.0.1:{TestServer.FreePort()}/";
        using var endpoint = new HttpListener { Prefixes = { url } };
        endpoint.Start();
        _ = HandOutAsync(endpoint, "loader:hunter2", token);
        var login = Demand($"n,,\u0001auth=Bearer {token}\u0001logicalCluster=lkc-1\u0001\u0001");
        using var front = new BrokerFront(scene.Broker.Mock!, tls: null, login);

        await LoadAsync(
            scene,
            front,
            $"""
            security.protocol=SASL_PLAINTEXT
            sasl.mechanism=OAUTHBEARER
            sasl.oauthbearer.token.endpoint.url={url}
            sasl.login.callback.handler.class=\
              org.apache.kafka.common.security.oauthbearer.OAuthBearerLoginCallbackHandler
            sasl.jaas.config= \
              org.apache.kafka.common.security.oauthbearer.OAuthBearerLoginModule required \
                clientId='loader' scope='kafka' clientSecret='hunter2' extension_logicalCluster='lkc-1';
            """
        );
    }

    [Fact]
    public async Task Kerberos_logs_in_with_a_keytab_or_says_what_it_needs_where_no_build_has_it()
    {
        await using var scene = await PrepareAsync();
        await using var realm = new TestRealm();
        await realm.StartAsync(scene.Ingest);
        using var front = new BrokerFront(scene.Broker.Mock!, tls: null, TestRealm.BeginLogin);
        var properties = $"""
            security.protocol=SASL_PLAINTEXT
            sasl.kerberos.service.name=broker
            sasl.jaas.config=com.sun.security.auth.module.Krb5LoginModule required \
                useKeyTab=true storeKey=true keyTab="{realm.Keytab}" principal="{TestRealm.Client}";
            """;

        if (RuntimeInformation.ProcessArchitecture == Architecture.X64)
        {
            await LoadAsync(scene, front, properties);
        }
        else
        {
            Assert.Contains("Linux on x64", (await Start(scene, front, properties).WaitForExitAsync()).Expect(2).Error);
        }
    }

    private static async Task<KafkaScene> PrepareAsync()
    {
        var scene = await CreateAsync(TestBroker.StartMock());
        await scene.Broker.SendAsync(await scene.Broker.CreateTopicAsync(), Ticks(0, 3));
        scene.Ingest.Variables["INGEST_KAFKA"] = null;
        return scene;
    }

    /// <summary>It runs as a process, as the client reads the real environment.</summary>
    private static RunningCommand Start(KafkaScene scene, BrokerFront front, string properties)
    {
        var servers = $"bootstrap.servers={front.Address.Replace(":", @"\:")}";
        var path = scene.Ingest.Folder.Write("client.properties", $"{servers}\ndebug=conf,security\n{properties}\n");
        string[] source = ["--topic", $"{scene.Broker.Prefix}.events", "--kafka-properties", path];
        string[] layout = ["--layout", scene.LayoutPath, "--type", "tick"];
        return scene.Ingest.StartProcess(["run", .. source, .. layout, "--log-format", "text"]);
    }

    private static async Task<string> LoadAsync(KafkaScene scene, BrokerFront front, string properties)
    {
        var worker = Start(scene, front, properties);
        await scene.ExpectTicksAsync(worker, [0, 1, 2]);
        var log = (await worker.StopAsync()).Expect(0).Error;
        Assert.DoesNotContain("hunter2", log);
        return log;
    }

    private static Func<SaslStep> Demand(string credentials) =>
        () =>
            (byte[] fromClient, out bool isDone) =>
            {
                Assert.Equal(credentials, Encoding.UTF8.GetString(fromClient));
                isDone = true;
                return [];
            };

    private static async Task HandOutAsync(HttpListener endpoint, string client, string token)
    {
        var expected = $"Basic {Convert.ToBase64String(Encoding.UTF8.GetBytes(client))}";
        while (true)
        {
            var call = await endpoint.GetContextAsync();
            var isKnown = call.Request.Headers["Authorization"] == expected;
            var answer = isKnown ? $$"""{"access_token":"{{token}}"}""" : "{}";
            call.Response.ContentType = "application/json";
            call.Response.Close(Encoding.UTF8.GetBytes(answer), willBlock: false);
        }
    }
}

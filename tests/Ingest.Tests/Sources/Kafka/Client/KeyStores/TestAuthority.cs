using System.Net;
using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Ingest.Tests.Deploy;

namespace Ingest.Tests.Sources.Kafka.Client.KeyStores;

/// <summary>A certificate authority with one broker and one client, and stores that keytool writes.</summary>
internal sealed class TestAuthority
{
    private readonly TempFolder _folder;

    public TestAuthority(TempFolder folder)
    {
        _folder = folder;
        var request = new CertificateRequest("CN=authority", NewKey(), HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        Root = request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-2), DateTimeOffset.UtcNow.AddDays(2));
        Client = Issue("CN=client");
    }

    public X509Certificate2 Root { get; }

    public X509Certificate2 Client { get; }

    public SslServerAuthenticationOptions ForBroker(bool asksForClient) =>
        new()
        {
            ServerCertificateContext = SslStreamCertificateContext.Create(Issue("CN=broker"), null, offline: true),
            ClientCertificateRequired = asksForClient,
            RemoteCertificateValidationCallback = (_, shown, _, _) => !asksForClient || Client.Equals(shown),
        };

    public async Task<string> WriteTrustStoreAsync(string type, string password)
    {
        var path = _folder.PathOf($"trust.{type}");
        var root = _folder.Write("root.pem", Root.ExportCertificatePem());
        string[] store = ["-keystore", path, "-storetype", type, "-storepass", password];
        await RunKeytoolAsync(["-importcert", "-file", root, .. store]);
        return path;
    }

    public async Task<string> WriteKeyStoreAsync(string type, string password, string keyPassword)
    {
        var path = _folder.PathOf($"key.{type}");
        var source = _folder.Write("client.p12", Client.Export(X509ContentType.Pkcs12, keyPassword));
        string[] from = ["-srckeystore", source, "-srcstorepass", keyPassword];
        string[] to = ["-destkeystore", path, "-deststoretype", type, "-deststorepass", password];
        await RunKeytoolAsync(["-importkeystore", .. from, .. to]);
        return path;
    }

    private static ECDsa NewKey() => ECDsa.Create(ECCurve.NamedCurves.nistP256);

    private static async Task RunKeytoolAsync(string[] arguments) =>
        (await Tools.RunAsync("keytool", [.. arguments, "-noprompt", "-J-XX:TieredStopAtLevel=1"])).Expect(0);

    private X509Certificate2 Issue(string subject)
    {
        var key = NewKey();
        var request = new CertificateRequest(subject, key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        var now = DateTimeOffset.UtcNow;
        var serial = Guid.NewGuid().ToByteArray();
        return request.Create(Root, now.AddDays(-1), now.AddDays(1), serial).CopyWithPrivateKey(key);
    }
}

using System.Security.Cryptography.X509Certificates;
using Ingest.Sources.Kafka.Client.KeyStores;

namespace Ingest.Tests.Sources.Kafka.Client.KeyStores;

public sealed class KeyStoreTests
{
    [Fact]
    public async Task Store_with_a_wrong_password_or_cut_at_any_byte_is_refused()
    {
        using var folder = new TempFolder();
        var path = await new TestAuthority(folder).WriteKeyStoreAsync("JKS", "store-secret", "key-secret");
        var bytes = await File.ReadAllBytesAsync(path);

        var refusal = Assert.Throws<FormatException>(() => KeyStoreFile.Read(path, "p", "other"));
        Assert.Contains("password", refusal.Message);

        var store = KeyStoreFile.Read(path, "p", "store-secret");
        Assert.Throws<FormatException>(() => store.ReadIdentity("other"));

        for (var length = 0; length < bytes.Length; length++)
        {
            var reader = new JksReader("store", bytes[..length], password: null);
            Assert.Throws<FormatException>(reader.Read);
        }
    }

    [Fact]
    public void Key_in_PEM_gets_the_certificates_that_follow_it()
    {
        using var folder = new TempFolder();
        var authority = new TestAuthority(folder);
        var key = authority.Client.GetECDsaPrivateKey()!.ExportPkcs8PrivateKeyPem();
        var chain = authority.Client.ExportCertificatePem() + '\n' + authority.Root.ExportCertificatePem() + '\n';

        var identity = PemReader.Read("store", $"{key}\n{chain}").ReadIdentity(keyPassword: null);

        Assert.Equal(new ClientIdentity(key, chain), identity);
    }
}

using System.Buffers;
using System.Net.Security;
using System.Runtime.InteropServices;
using System.Text;

namespace Ingest.Tests.Sources.Kafka.Client.Java;

/// <summary>A Kerberos realm on loopback, run by MIT's KDC, with a client and a broker.</summary>
internal sealed class TestRealm : IAsyncDisposable
{
    public const string Client = "loader@INGEST.TEST";

    private const string Broker = "broker/127.0.0.1@INGEST.TEST";

    private readonly CommandRunner _shell = new() { Program = "env" };

    public string Keytab => _shell.Folder.PathOf("client.keytab");

    /// <summary>The broker's side of RFC 4752: the context, and then an offer of no security layer.</summary>
    public static SaslStep BeginLogin()
    {
        var context = new NegotiateAuthentication(new NegotiateAuthenticationServerOptions { Package = "Kerberos" });
        var hasOffered = false;
        return (byte[] fromClient, out bool isDone) =>
        {
            isDone = hasOffered;
            if (hasOffered)
            {
                Assert.Equal(Client, context.RemoteIdentity.Name);
                return [];
            }

            if (!context.IsAuthenticated && context.GetOutgoingBlob(fromClient, out _) is { Length: > 0 } token)
            {
                return token;
            }

            var offer = new ArrayBufferWriter<byte>();
            context.Wrap([1, 0, 0, 0], offer, requestEncryption: false, out _);
            hasOffered = true;
            return offer.WrittenSpan.ToArray();
        };
    }

    /// <param name="user">Its later processes belong to the realm.</param>
    public async Task StartAsync(CommandRunner user)
    {
        var folder = _shell.Folder;
        var address = $"127.0.0.1:{TestServer.FreePort()}";
        var settings = folder.Write(
            "krb5.conf",
            $$"""
            [libdefaults]
            default_realm = INGEST.TEST
            default_ccache_name = FILE:{{folder.PathOf("tickets")}}
            dns_lookup_kdc = false
            dns_lookup_realm = false
            dns_canonicalize_hostname = false
            [realms]
            INGEST.TEST = {
              kdc = {{address}}
              kdc_listen = {{address}}
              kdc_tcp_listen = {{address}}
              database_name = {{folder.PathOf("principals")}}
              key_stash_file = {{folder.PathOf("stash")}}
            }
            [logging]
            kdc = STDERR
            """
        );
        user.Variables["KRB5_CONFIG"] = settings;
        _shell.Variables["KRB5_CONFIG"] = _shell.Variables["KRB5_KDC_PROFILE"] = settings;
        _shell.Variables["PATH"] += ":/usr/sbin";

        (await _shell.RunProcessAsync("kdb5_util", "create", "-s", "-P", Guid.NewGuid().ToString())).Expect(0);
        await AddAsync(Client, Keytab);
        var brokerKeytab = folder.PathOf("broker.keytab");
        await AddAsync(Broker, brokerKeytab);
        Assert.Equal(0, krb5_gss_register_acceptor_identity(Encoding.UTF8.GetBytes(brokerKeytab + '\0')));
        await _shell.StartProcess("krb5kdc", "-n").WaitForLogAsync("commencing operation");
    }

    public ValueTask DisposeAsync() => _shell.DisposeAsync();

    [DllImport("libgssapi_krb5.so.2")]
    private static extern int krb5_gss_register_acceptor_identity(byte[] keytab);

    private async Task AddAsync(string principal, string keytab)
    {
        (await _shell.RunProcessAsync("kadmin.local", "addprinc", "-randkey", principal)).Expect(0);
        (await _shell.RunProcessAsync("kadmin.local", "ktadd", "-k", keytab, principal)).Expect(0);
    }
}

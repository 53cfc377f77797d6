using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Ingest.Tests.EndToEnd.Connecting;

/// <summary>
/// A primary with TLS and a role for each way to log in, a standby without TLS, a port that refuses and one that never
/// answers, and the files that a client needs for them.
/// </summary>
public sealed class ServerPair : IAsyncLifetime
{
    private const string Rules = """
        local all all trust
        host all postgres,trusted samehost trust
        hostssl all certified samehost cert
        hostssl all encrypted samehost trust
        host all clear samehost password
        host all scram,odd samehost scram-sha-256
        """;

    private const string Roles = """
        create role trusted login superuser; create role certified login; create role encrypted login;
        create role scram login password 'hunter2'; create role clear login password 'hunter2';
        create role odd login password 'a:b\c ''d+e?f@g/h;é';
        """;

    private readonly TempFolder _files = new();
    private readonly TcpListener _silent = new(IPAddress.Loopback, 0);
    private readonly Socket _refusing = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
    private TestServer _primary = null!;
    private TestServer _standby = null!;

    public async ValueTask InitializeAsync()
    {
        _silent.Start();
        _refusing.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        _primary = await TestServer.StartAsync();
        _standby = await TestServer.StartAsync("wal_level=replica");
        foreach (var server in (TestServer[])[_primary, _standby])
        {
            await server.ExecuteAsync(Roles);
            await WriteForServerAsync(server, "pg_hba.conf", Rules);
        }

        await _primary.ExecuteAsync("create database \"my logs\"");
        await _primary.ExecuteAsync("alter system set ssl = on");
        await _primary.ExecuteAsync("alter system set ssl_ca_file = 'root.crt'");
        await WriteCertificatesAsync();
        await _primary.RestartAsync();
        await WriteForServerAsync(_standby, "standby.signal", "");
        await _standby.RestartAsync();
        WriteClientFiles();
    }

    public async ValueTask DisposeAsync()
    {
        await _primary.DisposeAsync();
        await _standby.DisposeAsync();
        _silent.Dispose();
        _refusing.Dispose();
        _files.Dispose();
    }

    /// <summary>Fills in {port}, {standby}, {closed}, {silent}, {socket} and {files}.</summary>
    public string Fill(string text) =>
        text.Replace("{port}", $"{_primary.Port}")
            .Replace("{standby}", $"{_standby.Port}")
            .Replace("{closed}", $"{((IPEndPoint)_refusing.LocalEndPoint!).Port}")
            .Replace("{silent}", $"{((IPEndPoint)_silent.LocalEndpoint).Port}")
            .Replace("{socket}", _primary.Cluster)
            .Replace("{%socket}", Uri.EscapeDataString(_primary.Cluster))
            .Replace("{files}", _files.Path);

    /// <summary>A runner whose defaults lead to the primary.</summary>
    /// <param name="variables">Such as <c>PGUSER=scram|PGPASSWORD=hunter2</c>. No value unsets one.</param>
    internal CommandRunner CreateRunner(string variables = "", string? program = null)
    {
        const string Defaults =
            "PGHOST=127.0.0.1|PGPORT={port}|PGUSER=trusted|PGDATABASE=postgres|PGSYSCONFDIR={files}/etc";
        var runner = new CommandRunner { Program = program ?? CommandRunner.BuiltProgram };
        runner.Variables["INGEST_DATA_DIR"] = null;
        foreach (var pair in Fill($"{Defaults}|{variables}").Split('|', StringSplitOptions.RemoveEmptyEntries))
        {
            var parts = pair.Split('=', 2);
            runner.Variables[parts[0]] = parts.ElementAtOrDefault(1);
        }

        return runner;
    }

    /// <summary>
    /// The server demands that its files are its own. Writing over a copy of one of them sees to that.
    /// </summary>
    private static async Task WriteForServerAsync(TestServer server, string name, string text)
    {
        var path = Path.Combine(server.Cluster, name);
        using var copy = Process.Start("cp", ["-p", Path.Combine(server.Cluster, "PG_VERSION"), path]);
        await copy.WaitForExitAsync();
        File.WriteAllText(path, text);
    }

    private static X509Certificate2 Issue(string name, X509Certificate2? authority, ECDsa key)
    {
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256);
        var now = DateTimeOffset.UtcNow;
        request.CertificateExtensions.Add(new X509BasicConstraintsExtension(authority is null, false, 0, true));
        if (authority is null)
        {
            return request.CreateSelfSigned(now.AddDays(-2), now.AddDays(2));
        }

        var names = new SubjectAlternativeNameBuilder();
        names.AddDnsName("db.example");
        names.AddDnsName("*.pool.example");
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        return request.Create(authority, now.AddDays(-1), now.AddDays(1), Guid.NewGuid().ToByteArray());
    }

    private async Task WriteCertificatesAsync()
    {
        using var authorityKey = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using var authority = Issue("authority", null, authorityKey);
        using var stranger = Issue("stranger", null, key);
        using var server = Issue("common.example", authority, key);
        using var client = Issue("certified", authority, key);
        await WriteForServerAsync(_primary, "root.crt", authority.ExportCertificatePem());
        await WriteForServerAsync(_primary, "server.crt", server.ExportCertificatePem());
        await WriteForServerAsync(_primary, "server.key", key.ExportPkcs8PrivateKeyPem());

        var encryption = new PbeParameters(PbeEncryptionAlgorithm.Aes256Cbc, HashAlgorithmName.SHA256, 1000);
        _files.Write("root.crt", authority.ExportCertificatePem());
        _files.Write("stranger.crt", stranger.ExportCertificatePem());
        _files.Write("client.crt", client.ExportCertificatePem());
        _files.Write("open.key", key.ExportPkcs8PrivateKeyPem());
        _files.Write("client.pk8", key.ExportPkcs8PrivateKey());
        _files.Write("client.pfx", client.CopyWithPrivateKey(key).Export(X509ContentType.Pkcs12, "hunter2"));
        WritePrivate("client.key", key.ExportPkcs8PrivateKeyPem());
        WritePrivate("locked.key", key.ExportEncryptedPkcs8PrivateKeyPem("hunter2", encryption));
        _files.Write("home/.postgresql/root.crt", authority.ExportCertificatePem());
        _files.Write("home/.postgresql/postgresql.crt", client.ExportCertificatePem());
        WritePrivate("home/.postgresql/postgresql.key", key.ExportPkcs8PrivateKeyPem());
        _files.Write("stranger/.postgresql/root.crt", stranger.ExportCertificatePem());
    }

    private void WriteClientFiles()
    {
        var passwords = Fill(
            """
            # 127.0.0.1:*:*:scram:commented
            127.0.0.1:{closed}:*:scram:wrong
            127.0.0.1:{port}:postgres:scram:hunter2
            db.example:*:*:clear:hunter2
            *:*:*:odd:a\:b\\c 'd+e?f@g/h;é
            *:*:*:*:wrong
            """
        );
        WritePrivate("pgpass", passwords);
        WritePrivate("home/.pgpass", passwords);
        _files.Write("open.pgpass", passwords);
        _files.Write(
            "home/.pg_service.conf",
            Fill(
                """
                # A comment.
                [logs]
                  dbname=my logs
                user=scram
                user=second
                password=hunter2

                [standby]
                port={standby}
                [spaced]
                user = scram
                [nested]
                service=logs
                """
            )
        );
        _files.Write("etc/pg_service.conf", "[logs]\nuser=postgres\n[system]\nuser=encrypted\n");
    }

    private void WritePrivate(string name, string text)
    {
        var path = _files.Write(name, text);
        if (!OperatingSystem.IsWindows())
        {
            File.SetUnixFileMode(path, UnixFileMode.UserRead | UnixFileMode.UserWrite);
        }
    }
}

[CollectionDefinition]
public sealed class UsesServerPair : ICollectionFixture<ServerPair>;

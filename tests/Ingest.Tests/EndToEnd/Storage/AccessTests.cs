using System.Diagnostics;
using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Ingest.TestSupport.Workloads;

namespace Ingest.Tests.EndToEnd.Storage;

public sealed class AccessTests : IAsyncLifetime
{
    private readonly string _role = $"loader_{Guid.NewGuid():N}";
    private readonly CommandRunner _ingest = new();
    private TestDatabase _db = null!;
    private string[] _load = [];

    public async ValueTask InitializeAsync()
    {
        _db = await TestDatabase.CreateAsync();
        await _db.ExecuteAsync(
            $"revoke all on database {_db.Name} from public; revoke all on schema public from public"
        );
        _ingest.Variables["INGEST_DB"] = $"postgres://{_role}:secret@127.0.0.1:{_db.Server.Port}/{_db.Name}";
        _load =
        [
            "load",
            _ingest.Folder.Write("a.bin", Workload.Tagged.Generate(50).Bytes),
            "--layout",
            Workload.Tagged.LayoutPath,
        ];
    }

    public async ValueTask DisposeAsync()
    {
        await _ingest.DisposeAsync();
        await _db.DisposeAsync();
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public async Task Role_with_only_the_documented_privileges_does_everything(int example)
    {
        await GrantAsync(example);

        (
            await _ingest.RunAsync([
                .. _load,
                "--partition-by",
                "logged_at",
                "--retention",
                "30000d",
                "--index",
                "logged_at",
            ])
        ).Expect(0);
        Assert.Equal(50, await CountRecordsAsync());

        string[][] commands =
        [
            ["status"],
            ["rejects"],
            ["replay", "--layout", Workload.Tagged.LayoutPath],
            ["forget", "--schema", "tagged", "--drop-tables", "--yes"],
        ];
        foreach (var command in commands)
        {
            (await _ingest.RunAsync(command)).Expect(0);
        }
    }

    [Fact]
    public async Task Tables_that_someone_else_made_from_the_printed_schema_take_rows()
    {
        await GrantAsync(1);
        await _db.ExecuteAsync("alter schema tagged owner to postgres");
        await _db.ExecuteAsync(
            (await CommandRunner.RunOnceAsync("schema", "--layout", Workload.Tagged.LayoutPath)).Expect(0).Out
        );
        await _db.ExecuteAsync(
            $"grant usage on schema tagged to {_role}; "
                + $"grant select, insert, delete on all tables in schema tagged to {_role}"
        );

        (await _ingest.RunAsync(_load)).Expect(0);
        Assert.Equal(50, await CountRecordsAsync());

        (await _ingest.RunAsync("forget", "a.bin", "--yes")).Expect(0);
        Assert.Equal(0, await CountRecordsAsync());
    }

    [Fact]
    public async Task Missing_privilege_exits_3_and_rejects_nothing()
    {
        await GrantAsync(1);
        await _db.ExecuteAsync("alter schema tagged owner to postgres");

        Assert.Contains("permission denied for schema tagged", (await _ingest.RunAsync(_load)).Expect(3).Error);
        Assert.Empty(await _db.RowsAsync("select from ingest.rejects"));
    }

    [Fact]
    public async Task Verify_full_accepts_only_the_right_authority_and_name()
    {
        await using var server = await TestServer.StartAsync();
        var authority = await ServeTlsAsync(server, IPAddress.Loopback);
        var stranger = _ingest.Folder.Write(
            "stranger.crt",
            CreateCertificate(IPAddress.Loopback).ExportCertificatePem()
        );
        string Url(string host, string certificate) =>
            $"postgres://postgres:{TestServer.Password}@{host}:{server.Port}/postgres"
            + $"?sslmode=verify-full&sslrootcert={certificate}";

        (await _ingest.RunAsync([.. _load, "--db", Url("127.0.0.1", authority)])).Expect(0);
        var encrypted = await _ingest.RunAsync(
            "sql",
            "select ssl, records_loaded from pg_stat_ssl, ingest.sources where pid = pg_backend_pid()",
            "--db",
            Url("127.0.0.1", authority)
        );
        Assert.Equal("t\t50", encrypted.Expect(0).Lines[1]);

        Assert.Contains(
            "failed the TLS check",
            (await _ingest.RunAsync("status", "--db", Url("127.0.0.1", stranger))).Expect(3).Error
        );
        Assert.Contains(
            "failed the TLS check",
            (await _ingest.RunAsync("status", "--db", Url("localhost", authority))).Expect(3).Error
        );
        Assert.Contains(
            "failed the TLS check",
            (await _ingest.RunAsync("status", "--db", Url("127.0.0.1", stranger).Replace("verify-full", "require")))
                .Expect(3)
                .Error
        );
        Assert.Contains(
            "sslrootcert",
            (
                await _ingest.RunAsync(
                    "status",
                    "--db",
                    Url("127.0.0.1", _ingest.Folder.Write("bad.crt", "no certificate"))
                )
            )
                .Expect(2)
                .Error
        );
    }

    private static X509Certificate2 CreateCertificate(IPAddress address)
    {
        var request = new CertificateRequest(
            $"CN={Guid.NewGuid()}",
            ECDsa.Create(ECCurve.NamedCurves.nistP256),
            HashAlgorithmName.SHA256
        );
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(address);
        request.CertificateExtensions.Add(names.Build());
        return request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
    }

    /// <returns>The path of the server's certificate, which is its own authority.</returns>
    private async Task<string> ServeTlsAsync(TestServer server, IPAddress address)
    {
        using var certificate = CreateCertificate(address);

        // The server demands that its key is its own and closed to others. Writing over a copy of one of its files sees
        // to that.
        foreach (
            var (name, text) in ((string, string)[])
                [
                    ("server.crt", certificate.ExportCertificatePem()),
                    ("server.key", certificate.GetECDsaPrivateKey()!.ExportPkcs8PrivateKeyPem()),
                ]
        )
        {
            using var copy = Process.Start(
                "cp",
                ["-p", Path.Combine(server.Cluster, "PG_VERSION"), Path.Combine(server.Cluster, name)]
            );
            await copy.WaitForExitAsync();
            File.WriteAllText(Path.Combine(server.Cluster, name), text);
        }

        await server.ExecuteAsync("alter system set ssl = on");
        await server.RestartAsync();
        return _ingest.Folder.Write("authority.crt", certificate.ExportCertificatePem());
    }

    private Task GrantAsync(int example) =>
        _db.ExecuteAsync(
            DocumentedSql
                .In("guides/database.md")[example]
                .Replace("loader", _role)
                .Replace("DATABASE logs", $"DATABASE {_db.Name}")
        );

    private Task<long> CountRecordsAsync() =>
        _db.ScalarAsync<long>(
            "select (select count(*) from tagged.fix) + (select count(*) from tagged.metric) + (select "
                + "count(*) from tagged.message)"
        );
}

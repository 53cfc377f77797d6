using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using Ingest.Sinks.Connections.Configuration;
using Ingest.Sinks.Embedded;
using Npgsql;

namespace Ingest.TestSupport;

/// <summary>
/// A real PostgreSQL on a loopback port. Start one for a test that harms it; other tests take a
/// <see cref="TestDatabase"/>.
/// </summary>
internal sealed class TestServer : IAsyncDisposable
{
    private static readonly Lazy<Task<TempFolder>> Template = new(CreateTemplateAsync);
    private static readonly Lazy<Task<TestServer>> SharedServer = new(StartSharedAsync);

    private readonly TempFolder _folder;
    private readonly EmbeddedServer _server;

    private TestServer(TempFolder folder, EmbeddedServer server) => (_folder, _server) = (folder, server);

    /// <summary>The superuser's password, on every server of this process.</summary>
    public static string Password { get; } = Guid.NewGuid().ToString("N");

    /// <summary>The one server that this process's tests have their databases on.</summary>
    public static Task<TestServer> Shared => SharedServer.Value;

    public int Port => _server.Port;

    public int MajorVersion => int.Parse(_server.Folder.MajorVersion!);

    public string Url => UrlOf("postgres");

    /// <summary>PostgreSQL's data directory.</summary>
    public string Cluster => _server.Folder.Cluster;

    /// <param name="settings">
    /// Such as <c>fsync=on</c>. Without it, commits still survive <see cref="CrashAsync"/>, as the machine stays up.
    /// </param>
    public static async Task<TestServer> StartAsync(params string[] settings)
    {
        var folder = new TempFolder();
        await CopyClusterAsync(folder.Path);
        var options = new ServerOptions
        {
            ProgramFolder = ProgramFolder,
            Port = FreePort(),
            Settings =
            [
                "listen_addresses=127.0.0.1",
                "fsync=off",
                "shared_buffers=32MB",
                "wal_buffers=4MB",
                "max_wal_size=256MB",
                "max_connections=300",
                "autovacuum=off",
                .. settings,
            ],
        };
        return new TestServer(
            folder,
            await EmbeddedServer.JoinAsync(DataFolder.Open(folder.Path), options, CancellationToken.None)
        );
    }

    /// <summary>
    /// Puts a fresh cluster in a folder that will be a <c>--data-dir</c>, several times sooner than making one.
    /// </summary>
    public static async Task CopyClusterAsync(string dataFolder)
    {
        using var copy = Process.Start(
            "cp",
            ["-a", (await Template.Value).PathOf("cluster"), DataFolder.Open(dataFolder).Cluster]
        );
        await copy.WaitForExitAsync();
    }

    /// <summary>
    /// A port below those that the kernel gives to clients, so that it stays free while its server is down.
    /// </summary>
    public static int FreePort()
    {
        while (true)
        {
            var port = Random.Shared.Next(15_000, 32_000);
            try
            {
                using var listener = new TcpListener(IPAddress.Loopback, port);
                listener.Start();
                return port;
            }
            catch (SocketException taken) when (taken.SocketErrorCode == SocketError.AddressAlreadyInUse)
            {
                // Try another.
            }
        }
    }

    public string UrlOf(string database) => $"postgres://postgres:{Password}@127.0.0.1:{Port}/{database}";

    public Task StopAsync() => _server.StopAsync(Posix.Interrupt);

    /// <summary>Ends every server process at once, with no checkpoint. The next start recovers from the log.</summary>
    public Task CrashAsync() => _server.StopAsync(Posix.Quit);

    /// <summary>
    /// Starts the server again on its port, after <see cref="StopAsync"/> or <see cref="CrashAsync"/>.
    /// </summary>
    public Task ResumeAsync() => _server.EnsureRunningAsync(CancellationToken.None);

    public async Task RestartAsync()
    {
        await StopAsync();
        await ResumeAsync();
    }

    /// <summary>Makes writes fail as they do on a standby, or succeed again. It reaches open sessions too.</summary>
    public async Task SetReadOnlyAsync(bool isReadOnly)
    {
        var value = isReadOnly ? "on" : "off";
        await ExecuteAsync($"ALTER SYSTEM SET default_transaction_read_only = {value}");
        await ExecuteAsync("SELECT pg_reload_conf()");
        while ((string?)await ExecuteAsync(_server, "SHOW default_transaction_read_only") != value)
        {
            await Task.Delay(10);
        }
    }

    /// <summary>Ends every client's session.</summary>
    public Task CutConnectionsAsync() =>
        ExecuteAsync(
            "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE backend_type = 'client backend' "
                + "AND pid <> pg_backend_pid()"
        );

    /// <summary>Runs a statement as the superuser, in the database <c>postgres</c>.</summary>
    public Task ExecuteAsync(string sql) => ExecuteAsync(_server, sql);

    public async ValueTask DisposeAsync()
    {
        await CrashAsync();
        await _server.DisposeAsync();
        _folder.Dispose();
    }

    private static string? ProgramFolder => Environment.GetEnvironmentVariable(PostgresInstallation.FolderVariable);

    private static async Task<object?> ExecuteAsync(EmbeddedServer server, string sql)
    {
        var settings = ConnectionSettings.ForEmbedded(server);
        settings.Pooling = false;
        await using var source = new NpgsqlSlimDataSourceBuilder(settings.ConnectionString)
            .ConfigureTypeLoading(types => types.EnableTypeLoading(false))
            .Build();
        await using var command = source.CreateCommand(sql);
        return await command.ExecuteScalarAsync();
    }

    private static async Task<TempFolder> CreateTemplateAsync()
    {
        var folder = new TempFolder();
        AppDomain.CurrentDomain.ProcessExit += (_, _) => folder.Dispose();
        var options = new ServerOptions
        {
            ProgramFolder = ProgramFolder,
            IsDurable = false,
            Settings = ["fsync=off"],
        };
        await using var server = await EmbeddedServer.JoinAsync(
            DataFolder.Open(folder.Path),
            options,
            CancellationToken.None
        );
        await ExecuteAsync(server, $"ALTER ROLE postgres PASSWORD '{Password}'");
        return folder;
    }

    private static async Task<TestServer> StartSharedAsync()
    {
        var server = await StartAsync();
        AppDomain.CurrentDomain.ProcessExit += (_, _) => server.DisposeAsync().AsTask().Wait();
        return server;
    }
}

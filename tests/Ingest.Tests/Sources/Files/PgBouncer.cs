using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace Ingest.Tests.Sources.Files;

/// <summary>
/// A real PgBouncer in transaction mode before a test's database, with fewer server connections than its clients want.
/// </summary>
internal sealed class PgBouncer(TempFolder folder, Process process, string url) : IAsyncDisposable
{
    public string Url => url;

    public static async Task<PgBouncer> StartAsync(TestDatabase database)
    {
        var folder = new TempFolder();
        var port = TestServer.FreePort();
        var users = folder.Write("users", $"\"postgres\" \"{TestServer.Password}\"\n");
        var settings = folder.Write(
            "pgbouncer.ini",
            $"""
            [databases]
            * = host=127.0.0.1 port={database.Server.Port}
            [pgbouncer]
            listen_addr = 127.0.0.1
            listen_port = {port}
            unix_socket_dir =
            auth_type = scram-sha-256
            auth_file = {users}
            pool_mode = transaction
            default_pool_size = 3
            server_round_robin = 1
            """
        );

        // It refuses to run as root, and reads its files before it changes to another user.
        string[] user = Environment.IsPrivilegedProcess ? ["--user", "nobody"] : [];
        var process = Process.Start(
            File.Exists("/usr/sbin/pgbouncer") ? "/usr/sbin/pgbouncer" : "pgbouncer",
            ["--quiet", .. user, settings]
        );
        await Eventually.HoldsAsync(async () => process.HasExited || await AnswersAsync(port), "PgBouncer to listen");
        Assert.False(process.HasExited, "PgBouncer did not start.");
        return new PgBouncer(folder, process, new UriBuilder(database.Url) { Port = port }.ToString());
    }

    public async ValueTask DisposeAsync()
    {
        process.Kill();
        await process.WaitForExitAsync();
        process.Dispose();
        folder.Dispose();
    }

    private static async Task<bool> AnswersAsync(int port)
    {
        try
        {
            using var client = new TcpClient();
            await client.ConnectAsync(IPAddress.Loopback, port);
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }
}

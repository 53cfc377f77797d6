using System.Net.Sockets;
using System.Text;
using Ingest.Parsers.Diagnostics;
using Ingest.Sinks.ConnectionStrings;
using Ingest.Sinks.Errors;
using Microsoft.Win32.SafeHandles;

namespace Ingest.Sinks.Embedded;

/// <summary>
/// One command's share in the PostgreSQL server of a data folder. The first to join starts the server, and the last to
/// leave stops it.
/// </summary>
internal sealed class EmbeddedServer : IAsyncDisposable
{
    public const string Superuser = "postgres";
    public const string DatabaseName = "postgres";

    /// <summary>
    /// The keywords whose variables count here too. The others describe the way to some other server.
    /// </summary>
    public static readonly string[] SessionKeywords = ["options", "application_name", "client_encoding"];

    /// <summary>A socket's address holds about 104 bytes, the file's name included.</summary>
    private const int MaxSocketFolderBytes = 85;

    /// <summary>Long enough to recover, or to write out, several gigabytes on a slow disk.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(10);

    private readonly ServerOptions _options;
    private readonly FileLock _share;
    private readonly SafeFileHandle? _folderHandle;

    private EmbeddedServer(DataFolder folder, ServerOptions options, FileLock share)
    {
        Folder = folder;
        SocketFolder = folder.Cluster;
        _options = options;
        _share = share;

        if (CanNameSocket(folder.Cluster))
        {
            return;
        }

        if (!OperatingSystem.IsLinux())
        {
            throw new UsageException(
                $"The path '{folder.Path}' is too long for a socket, or has a comma or a colon in it. "
                    + "Name a shorter, plainer folder with --data-dir."
            );
        }

        // Linux gives any open folder a short, plain name.
        _folderHandle = Posix.OpenFolder(folder.Path);
        var alias = $"/proc/{Environment.ProcessId}/fd/{_folderHandle.DangerousGetHandle()}";
        SocketFolder = Path.Combine(alias, Path.GetFileName(folder.Cluster));
    }

    public DataFolder Folder { get; }

    /// <summary>What clients give as their host, for as long as this share is held.</summary>
    public string SocketFolder { get; }

    public int Port => _options.Port;

    private TimeProvider Time => _options.Time;

    private string SocketFile => Path.Combine(SocketFolder, $".s.PGSQL.{Port}");

    /// <exception cref="UsageException">The folder cannot be used.</exception>
    /// <exception cref="ServiceException">
    /// The server's programs are missing, or it does not start.
    /// </exception>
    public static async Task<EmbeddedServer> JoinAsync(
        DataFolder folder,
        ServerOptions options,
        CancellationToken cancellation
    )
    {
        EmbeddedServer? server = null;
        try
        {
            var share = await FileLock.ShareAsync(folder.UsersLock, options.Time, cancellation);
            server = new EmbeddedServer(folder, options, share);
            await server.EnsureRunningAsync(cancellation);
            return server;
        }
        catch (Exception problem)
        {
            if (server is not null)
            {
                await server.DisposeAsync();
            }

            if (problem is IOException or UnauthorizedAccessException)
            {
                throw folder.Unusable(problem);
            }

            throw;
        }
    }

    /// <summary>Changes an environment into one in which psql and its like open this server.</summary>
    public void PrepareClient(IDictionary<string, string?> environment)
    {
        foreach (var (keyword, variable) in KeywordNames.Libpq)
        {
            if (variable is not null && !SessionKeywords.Contains(keyword))
            {
                environment.Remove(variable);
            }
        }

        environment["PGHOST"] = SocketFolder;
        environment["PGPORT"] = $"{Port}";
        environment["PGUSER"] = Superuser;
        environment["PGDATABASE"] = DatabaseName;
        if (environment.TryGetValue("PATH", out var searchPath))
        {
            environment["PATH"] = PostgresInstallation.PutOnPath(Folder, _options.ProgramFolder, searchPath);
        }
    }

    /// <summary>Returns once the server takes connections, having made or started it if needed.</summary>
    public async Task EnsureRunningAsync(CancellationToken cancellation)
    {
        using var control = await FileLock.TakeAsync(Folder.ControlLock, Time, cancellation);
        var started = Time.GetTimestamp();

        // A command that was killed may have left the server half-way up or down.
        while (IsListening() || PidFile.Read(Folder).IsAlive())
        {
            if (IsReady())
            {
                return;
            }

            await PauseAsync(started, cancellation);
        }

        var programs = new ServerPrograms(Folder, _options);
        if (Folder.MajorVersion is null)
        {
            _options.Notify?.Invoke($"Creating a private PostgreSQL database in {Folder.Path}");
            await programs.CreateClusterAsync(cancellation);
        }

        // The server would take these as a sign of life if their process is a zombie or its id has been given out
        // again.
        File.Delete(PidFile.PathIn(Folder));
        File.Delete(SocketFile + ".lock");

        using var server = programs.StartServer();
        programs.StartWatchdog();
        while (!IsReady())
        {
            if (server.HasExited)
            {
                throw programs.Failure("did not start");
            }

            await PauseAsync(started, cancellation);
        }
    }

    /// <summary>
    /// Stops the server under all its users, and waits until it has gone. <see cref="Posix.Quit"/> skips the
    /// checkpoint, as a crash does.
    /// </summary>
    public async Task StopAsync(int signal)
    {
        var server = PidFile.Read(Folder);
        var isSignalled = server.IsAlive() && Posix.Signal(server.ProcessId, signal) == 0;
        if (!isSignalled)
        {
            return;
        }

        var started = Time.GetTimestamp();
        while (server.IsAlive() && Time.GetElapsedTime(started) < Patience)
        {
            await Polling.PauseAsync(Time, CancellationToken.None);
        }
    }

    public async ValueTask DisposeAsync()
    {
        try
        {
            using var control = await FileLock.TakeAsync(Folder.ControlLock, Time, CancellationToken.None);

            // Letting go inside the control lock makes sure that, of two who leave together, the second sees that it is
            // last.
            using (_share)
            {
                if (_share.TryMakeExclusive())
                {
                    await StopAsync(Posix.Interrupt);
                }
            }
        }
        catch (Exception problem) when (problem is IOException or UnauthorizedAccessException)
        {
            // The folder was removed under us. The server notices that within a minute, and stops by itself.
            _share.Dispose();
        }

        _folderHandle?.Dispose();
    }

    /// <summary>Clients read commas and colons in a host as separators.</summary>
    private static bool CanNameSocket(string folder) =>
        Encoding.UTF8.GetByteCount(folder) <= MaxSocketFolderBytes && !folder.AsSpan().ContainsAny(',', ':');

    private Task PauseAsync(long started, CancellationToken cancellation)
    {
        if (Time.GetElapsedTime(started) >= Patience)
        {
            throw new ServerPrograms(Folder, _options).Failure($"is not ready after {Patience.TotalMinutes} minutes");
        }

        return Polling.PauseAsync(Time, cancellation);
    }

    private bool IsReady() => PidFile.Read(Folder).SaysReady && IsListening();

    private bool IsListening()
    {
        if (!File.Exists(SocketFile))
        {
            return false;
        }

        try
        {
            using var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
            socket.Connect(new UnixDomainSocketEndPoint(SocketFile));
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }
}

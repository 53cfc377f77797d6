using System.Diagnostics;
using Ingest.Sinks.Errors;
using Ingest.Sinks.Statements;

namespace Ingest.Sinks.Embedded;

/// <summary>Runs PostgreSQL's programs on a data folder, as a user that they accept.</summary>
internal sealed class ServerPrograms(DataFolder folder, ServerOptions options)
{
    /// <summary>Marks the server's command line, which tells it from a process that was given its old id.</summary>
    public const string Marker = "cluster_name=ingest-embedded";

    private const long MaxLogBytes = 8 << 20;

    /// <summary>Written to the cluster's own file, so that its owner can change them.</summary>
    private const string Tuning = """

        # Set by Ingest for bulk loading. Commits stay durable.
        shared_buffers = 256MB
        wal_level = minimal
        max_wal_senders = 0
        wal_buffers = 32MB
        wal_init_zero = off
        max_wal_size = 4GB
        checkpoint_timeout = 15min
        max_locks_per_transaction = 256
        jit = off
        log_checkpoints = off
        timezone = 'UTC'
        log_timezone = 'UTC'

        """;

    /// <summary>What the programs may need to load, and to find their account.</summary>
    private static readonly string[] PassedVariables =
    [
        "LD_LIBRARY_PATH",
        "LD_PRELOAD",
        "NSS_WRAPPER_PASSWD",
        "NSS_WRAPPER_GROUP",
    ];

    private readonly PostgresInstallation _installation = PostgresInstallation.For(folder, options.ProgramFolder);

    // In a session of its own, the server does not get the Ctrl-C that is meant for the command that started it.
    private static string Detach => OperatingSystem.IsLinux() ? "setsid " : "";

    /// <summary>
    /// Makes the cluster under another name first, so that an interrupted attempt leaves nothing that looks whole.
    /// </summary>
    public async Task CreateClusterAsync(CancellationToken cancellation)
    {
        foreach (var abandoned in Directory.GetDirectories(folder.Path, "cluster.unfinished-*"))
        {
            using var removal = Start($"rm -rf {Shell.Quote(abandoned)}");
            await removal.WaitForExitAsync(cancellation);
        }

        var draft = Directory.CreateDirectory(folder.PathOf($"cluster.unfinished-{Guid.NewGuid():N}")).FullName;
        var letterRules = Directory.Exists("/usr/lib/locale/C.utf8") ? "C.UTF-8" : "C";
        List<string> arguments =
        [
            $"--username={EmbeddedServer.Superuser}",
            "--auth-local=trust",
            "--auth-host=scram-sha-256",
            "--encoding=UTF8",
            "--locale=C",
            $"--lc-ctype={letterRules}",
        ];
        if (!options.IsDurable)
        {
            arguments.Add("--no-sync");
        }

        using var initdb = Start(
            $"{GiveAway(draft)}{Enter(draft)} exec $as_owner {Program("initdb")} {Shell.Join(arguments)}"
        );
        await initdb.WaitForExitAsync(cancellation);
        if (initdb.ExitCode != 0)
        {
            Directory.Delete(draft, recursive: true);
            throw Failure("could not be created");
        }

        await File.AppendAllTextAsync(Path.Combine(draft, "postgresql.conf"), Tuning, cancellation);
        Directory.Move(draft, folder.Cluster);
    }

    public Process StartServer()
    {
        if (new FileInfo(folder.Log) is { Exists: true, Length: > MaxLogBytes } log)
        {
            log.MoveTo(folder.Log + ".old", overwrite: true);
        }

        // The socket's folder is given as "." because its full path may be too long for a socket's address.
        string[] settings =
        [
            Marker,
            "listen_addresses=",
            "unix_socket_directories=.",
            "unix_socket_permissions=0700",
            $"port={options.Port}",
            .. options.Settings,
        ];
        var arguments = Shell.Join(settings.SelectMany(setting => (string[])["-c", setting]));
        var preparation = GiveAway(folder.Cluster) + Enter(folder.Cluster);
        return Start($"{preparation} exec {Detach}$as_owner {Program("postgres")} {arguments}");
    }

    /// <summary>
    /// Leaves a process that sleeps until nobody uses the server, and stops it if its last user was killed before it
    /// could.
    /// </summary>
    public void StartWatchdog()
    {
        if (!OperatingSystem.IsLinux())
        {
            return;
        }

        var watch = $"""
            exec 7<{Shell.Quote(folder.UsersLock)} 8<{Shell.Quote(folder.ControlLock)}
            until flock 7 && flock -u 7 && flock 8 || exit; flock -n 7; do flock -u 8; done
            [ -e {Shell.Quote(folder.Cluster)}/postmaster.pid ] || exit
            {Enter(folder.Cluster)} exec $as_owner {Program("pg_ctl")} stop --mode=fast
            """;
        Start($"exec {Detach}/bin/sh -c {Shell.Quote(watch)}").Dispose();
    }

    public ServiceException Failure(string what)
    {
        var lastLines = File.Exists(folder.Log)
            ? File.ReadLines(folder.Log).Where(line => line.Length > 0).TakeLast(5)
            : [];
        var excerpt = string.Join("\n  ", lastLines);
        return new ServiceException($"The embedded PostgreSQL {what}. {folder.Log} ends:\n  {excerpt}")
        {
            IsTemporary = true,
        };
    }

    /// <summary>
    /// PostgreSQL refuses to run as root, so a cluster that root has made, or copied, goes to an account without
    /// privileges.
    /// </summary>
    private static string GiveAway(string cluster)
    {
        if (!Environment.IsPrivilegedProcess)
        {
            return "";
        }

        const string Owner = "$(id -u postgres 2>/dev/null || echo 65534):$(id -g postgres 2>/dev/null || echo 65534)";
        var path = Shell.Quote(cluster);
        return $"if [ -O {path} ]; then chown -R \"{Owner}\" {path}/; fi;";
    }

    /// <summary>
    /// Sets PGDATA, and for root <c>as_owner</c> to the words that run a program as the cluster's owner. That account
    /// may not be able to pass the folders above (such as /root), so it is handed the cluster as an open descriptor.
    /// </summary>
    private static string Enter(string cluster)
    {
        const string AsOwner = "setpriv $(stat -L -c '--reuid=%u --regid=%g' $PGDATA) --clear-groups";
        var path = Shell.Quote(cluster);
        return Environment.IsPrivilegedProcess
            ? $"exec 9<{path}; export PGDATA=/proc/self/fd/9/; as_owner=\"{AsOwner}\";"
            : $"export PGDATA={path};";
    }

    private string Program(string name) => Shell.Quote(_installation.PathOf(name));

    /// <summary>
    /// The script keeps none of our standard streams, so a pipe from the command ends when the command does.
    /// </summary>
    private Process Start(string script)
    {
        var start = new ProcessStartInfo(
            "/bin/sh",
            ["-ec", $"umask 077; exec </dev/null >>{Shell.Quote(folder.Log)} 2>&1; {script}"]
        )
        {
            WorkingDirectory = "/",
        };

        // The server outlives this command and may belong to another account: it gets none of our secrets, and no PG*
        // variable meant for a client.
        start.Environment.Clear();
        start.Environment["PATH"] = $"/usr/bin:/bin:/usr/sbin:/sbin:{Environment.GetEnvironmentVariable("PATH")}";
        foreach (var name in PassedVariables)
        {
            if (Environment.GetEnvironmentVariable(name) is { } value)
            {
                start.Environment[name] = value;
            }
        }

        start.Environment["LC_ALL"] = "C";
        return Process.Start(start)!;
    }
}

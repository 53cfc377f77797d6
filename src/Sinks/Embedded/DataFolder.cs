using Ingest.Parsers.Diagnostics;

namespace Ingest.Sinks.Embedded;

/// <summary>The private folder that holds the embedded server's cluster, its log and its locks.</summary>
internal sealed class DataFolder
{
    private const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute;
    private const string UsersLockName = "users.lock";

    private DataFolder(string path) => Path = path;

    public string Path { get; }

    /// <summary>
    /// PostgreSQL's data directory. The socket is in it too, so that whoever can reach one can reach the other.
    /// </summary>
    public string Cluster => PathOf("cluster");

    public string Log => PathOf("server.log");

    /// <summary>Held alone by whoever is starting or stopping the server.</summary>
    public string ControlLock => PathOf("control.lock");

    /// <summary>Shared by every command that is using the server.</summary>
    public string UsersLock => PathOf(UsersLockName);

    /// <summary>The major version that made the cluster; null if there is none yet.</summary>
    public string? MajorVersion =>
        File.Exists($"{Cluster}/PG_VERSION") ? File.ReadAllText($"{Cluster}/PG_VERSION").Trim() : null;

    /// <summary>
    /// Whether a path is the cluster, a log or a lock of any data folder. For other names it asks the file system
    /// nothing.
    /// </summary>
    public static bool Owns(string path)
    {
        var name = System.IO.Path.GetFileName(path.AsSpan());
        var isOurName = name is "cluster" or "server.log" or "server.log.old" or "control.lock" or UsersLockName;
        if (!isOurName && !name.StartsWith("cluster.unfinished-"))
        {
            return false;
        }

        return File.Exists(System.IO.Path.Join(System.IO.Path.GetDirectoryName(path), UsersLockName));
    }

    public static string DefaultPath(Func<string, string?> variable)
    {
        if (variable("XDG_DATA_HOME") is ['/', ..] data)
        {
            return $"{data}/ingest";
        }

        var home = variable("HOME") is { Length: > 0 } given
            ? given
            : Environment.GetFolderPath(Environment.SpecialFolder.UserProfile);
        if (home.Length == 0)
        {
            throw new UsageException(
                "This user has no home folder to keep the embedded database in. "
                    + "Name a folder with --data-dir, or a server with --db."
            );
        }

        var underHome = OperatingSystem.IsMacOS() ? "Library/Application Support/ingest" : ".local/share/ingest";
        return System.IO.Path.Combine(home, underHome);
    }

    public static DataFolder Open(string path)
    {
        if (OperatingSystem.IsWindows())
        {
            throw new UsageException(
                "The embedded server does not run on Windows. Name a PostgreSQL server with --db."
            );
        }

        if (string.IsNullOrWhiteSpace(path))
        {
            throw new UsageException("--data-dir is empty. Name a folder, or leave it out for the usual one.");
        }

        var folder = new DataFolder(System.IO.Path.TrimEndingDirectorySeparator(System.IO.Path.GetFullPath(path)));
        if (File.Exists(folder.PathOf("PG_VERSION")))
        {
            throw new UsageException(
                $"'{folder.Path}' is itself a PostgreSQL data directory. "
                    + "Reach its server with --db, or give --data-dir the folder that Ingest made."
            );
        }

        try
        {
            Directory.CreateDirectory(folder.Path, OwnerOnly);

            // A folder with other things in it keeps its mode; the cluster inside is private either way.
            if (!Directory.EnumerateFileSystemEntries(folder.Path).Any())
            {
                TryMakePrivate(folder.Path);
            }

            return folder;
        }
        catch (Exception problem) when (problem is IOException or UnauthorizedAccessException)
        {
            throw folder.Unusable(problem);
        }
    }

    public string PathOf(string name) => System.IO.Path.Combine(Path, name);

    public UsageException Unusable(Exception problem) =>
        new(
            $"Cannot keep the embedded database in '{Path}': {problem.Message.TrimEnd('.')}. "
                + "Name a folder of your own with --data-dir, or a server with --db."
        );

    [System.Runtime.Versioning.UnsupportedOSPlatform("windows")]
    private static void TryMakePrivate(string path)
    {
        try
        {
            File.SetUnixFileMode(path, OwnerOnly);
        }
        catch (UnauthorizedAccessException)
        {
            // A mounted volume often belongs to root and is writable through its group.
        }
    }
}

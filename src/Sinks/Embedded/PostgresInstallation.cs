using System.Diagnostics;
using System.Text.RegularExpressions;
using Ingest.Sinks.Errors;
using Ingest.Sinks.Statements;

namespace Ingest.Sinks.Embedded;

/// <summary>The server programs of one major version of PostgreSQL.</summary>
internal sealed partial record PostgresInstallation(string Folder, int MajorVersion)
{
    /// <summary>Names the folder of the programs, where they are in no usual place.</summary>
    public const string FolderVariable = "INGEST_PG_BIN";

    public const int OldestMajorVersion = 13;

    private static readonly (string Parent, string Pattern)[] UsualPlaces =
    [
        ("/usr/lib/postgresql", "*"),
        ("/usr", "pgsql-*"),
        ("/opt/homebrew/opt", "postgresql*"),
        ("/usr/local/opt", "postgresql*"),
        ("/Applications/Postgres.app/Contents/Versions", "*"),
        ("/usr/local", "pgsql"),
    ];

    public string PathOf(string program) => Path.Combine(Folder, program);

    /// <summary>The version that made the folder, or the newest for a new one.</summary>
    /// <exception cref="ServiceException">It is not installed.</exception>
    public static PostgresInstallation For(DataFolder folder, string? programFolder)
    {
        var installed = FindAll(programFolder);
        if (folder.MajorVersion is not { } needed)
        {
            var where = programFolder is null ? "" : $" in '{programFolder}'";
            return installed.FirstOrDefault(found => found.MajorVersion >= OldestMajorVersion)
                ?? throw new ServiceException(
                    $"The embedded database needs the server programs of PostgreSQL {OldestMajorVersion} or "
                        + $"later, and found none{where}. "
                        + $"Install them with: {InstallCommand(version: null)}\n"
                        + $"Or name their folder in {FolderVariable}, or a server with --db."
                );
        }

        return FindMakerOf(folder, programFolder)
            ?? throw new ServiceException(UpgradeSteps(folder, needed, installed.FirstOrDefault()));
    }

    /// <summary>
    /// The search path with the programs of the folder's version in front, as an older pg_dump refuses the server. A
    /// place that is already on the path stays where it is, since moving /usr/bin forward would hide the user's own
    /// programs.
    /// </summary>
    public static string? PutOnPath(DataFolder folder, string? programFolder, string? searchPath)
    {
        if (searchPath is null || FindMakerOf(folder, programFolder) is not { } own)
        {
            return searchPath;
        }

        return searchPath.Split(':').Contains(own.Folder) ? searchPath : $"{own.Folder}:{searchPath}";
    }

    private static PostgresInstallation? FindMakerOf(DataFolder folder, string? programFolder) =>
        FindAll(programFolder).FirstOrDefault(found => $"{found.MajorVersion}" == folder.MajorVersion);

    /// <summary>
    /// Newest first. The search path is tried last, since each find there costs a process to ask its version.
    /// </summary>
    private static IEnumerable<PostgresInstallation> FindAll(string? programFolder)
    {
        if (!string.IsNullOrEmpty(programFolder))
        {
            return Probe([Path.GetFullPath(programFolder)]);
        }

        var usual = UsualPlaces
            .Where(place => Directory.Exists(place.Parent))
            .SelectMany(place => Directory.GetDirectories(place.Parent, place.Pattern));
        var searchPath = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(':').Where(Path.IsPathRooted);
        return Probe(usual.Select(root => Path.Combine(root, "bin")))
            .OrderByDescending(found => found.MajorVersion)
            .Concat(Probe(searchPath));
    }

    private static IEnumerable<PostgresInstallation> Probe(IEnumerable<string> folders) =>
        from folder in folders
        where File.Exists(Path.Combine(folder, "postgres")) && File.Exists(Path.Combine(folder, "initdb"))
        select new PostgresInstallation(folder, VersionOf(folder));

    private static int VersionOf(string folder)
    {
        if (VersionedFolder().Match(folder) is { Success: true } named)
        {
            return int.Parse(named.Groups[1].Value);
        }

        var start = new ProcessStartInfo(Path.Combine(folder, "postgres"), "--version")
        {
            RedirectStandardOutput = true,
        };
        using var process = Process.Start(start)!;
        var printed = PrintedVersion().Match(process.StandardOutput.ReadToEnd());
        return int.TryParse(printed.Groups[1].Value, out var version) ? version : 0;
    }

    private static string InstallCommand(string? version)
    {
        string Suffix(string separator) => version is null ? "" : separator + version;
        if (OperatingSystem.IsMacOS())
        {
            return $"brew install postgresql{Suffix("@")}";
        }

        if (File.Exists("/usr/bin/dnf"))
        {
            return $"sudo dnf install postgresql{version}-server";
        }

        if (File.Exists("/sbin/apk"))
        {
            return $"sudo apk add postgresql{version} setpriv";
        }

        if (File.Exists("/usr/bin/pacman"))
        {
            return "sudo pacman -S postgresql";
        }

        return $"sudo apt-get install postgresql{Suffix("-")}";
    }

    private static string UpgradeSteps(DataFolder folder, string needed, PostgresInstallation? newest)
    {
        var path = Shell.Quote(folder.Path);
        var oldPath = Shell.Quote($"{folder.Path}.{needed}");
        var found = newest is null ? "" : $" (found {newest.MajorVersion})";
        return $"""
            The embedded database in '{folder.Path}' was made by PostgreSQL {needed}, which is not installed{found}.
            To go on with it, install that version: {InstallCommand(needed)}
            To upgrade it after that, stop all that uses it, and then:
              ingest sql --data-dir {path} --exec 'pg_dump --file ingest.sql'
              mv {path} {oldPath}
              ingest sql --data-dir {path} --exec 'psql --quiet --file ingest.sql'
            """;
    }

    [GeneratedRegex(@"(?:/postgresql/|/pgsql-|/postgresql@|/Versions/)(\d+)/bin/?$")]
    private static partial Regex VersionedFolder();

    [GeneratedRegex(@"\) (\d+)")]
    private static partial Regex PrintedVersion();
}

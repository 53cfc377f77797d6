using System.Text.RegularExpressions;

namespace Ingest.Tests.EndToEnd.Connecting;

/// <summary>
/// The real psql, to compare with: the new one that scripts/install-dependencies fetches, or else the system's.
/// </summary>
internal static class Psql
{
    private static readonly string Fetched = Repository.PathOf("artifacts/tools/postgresql/bin/psql");
    private static readonly Lazy<Task<int>> Version = new(ReadVersionAsync);

    public static string Program { get; } = File.Exists(Fetched) ? Fetched : "psql";

    public static Task<int> MajorVersion => Version.Value;

    /// <summary>Prints rows alone, as <c>ingest sql --no-header</c> does.</summary>
    public static string[] Arguments(string connection, string sql) =>
        ["--no-psqlrc", "--no-password", "--quiet", "-At", "--dbname", connection, "--command", sql];

    private static async Task<int> ReadVersionAsync()
    {
        await using var psql = new CommandRunner { Program = Program };
        return int.Parse(Regex.Match((await psql.RunProcessAsync("--version")).Out, @"\d+").Value);
    }
}

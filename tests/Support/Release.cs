using System.Diagnostics;

namespace Ingest.TestSupport;

/// <summary>A released version of the command. It is built from the git history once, and kept in artifacts.</summary>
internal sealed class Release
{
    private readonly string _commit;
    private readonly Lazy<Task<string>> _program;

    private Release(string commit)
    {
        _commit = commit;
        _program = new(FindOrBuildAsync);
    }

    public static Release Last { get; } = new("c3af4d7");

    /// <summary>The path of its <c>ingest</c>, for <see cref="CommandRunner.Program"/>.</summary>
    public Task<string> Program => _program.Value;

    private static async Task RunAsync(string folder, string program, params string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        using var process = Process.Start(start)!;
        var said = await Task.WhenAll(process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        await process.WaitForExitAsync();
        if (process.ExitCode != 0)
        {
            throw new InvalidOperationException(
                $"'{program} {string.Join(' ', arguments)}' failed. A release is built from the git history, "
                    + $"so a shallow clone needs 'git fetch --unshallow'.\n{string.Concat(said)}"
            );
        }
    }

    private async Task<string> FindOrBuildAsync()
    {
        var folder = Repository.PathOf($"artifacts/releases/{_commit}");
        if (!Directory.Exists(folder))
        {
            await BuildAsync(folder);
        }

        return Path.Combine(folder, "ingest");
    }

    private async Task BuildAsync(string folder)
    {
        // Outside the checkout, the old sources cannot pick up today's build settings.
        using var sources = new TempFolder();
        var unfinished = $"{folder}.{Environment.ProcessId}";
        await RunAsync(Repository.Root, "git", "archive", "--output", sources.PathOf("sources.tar"), _commit);
        await RunAsync(sources.Path, "tar", "-xf", "sources.tar");
        string[] build = ["build", "src/Ingest", "-c", "Release", "-o", unfinished, "--disable-build-servers"];
        await RunAsync(sources.Path, "dotnet", build);
        try
        {
            Directory.Move(unfinished, folder);
        }
        catch (IOException) when (Directory.Exists(folder))
        {
            // Another test process finished first.
            Directory.Delete(unfinished, recursive: true);
        }
    }
}

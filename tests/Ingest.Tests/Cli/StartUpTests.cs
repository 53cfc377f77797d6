using Ingest.TestSupport.Workloads;

namespace Ingest.Tests.Cli;

public sealed class StartUpTests
{
    /// <summary>
    /// The command runs from a folder that lacks the worker's libraries, so it fails if it loads one.
    /// </summary>
    [Theory]
    [InlineData("inspect", "log")]
    [InlineData("check", "log")]
    [InlineData("schema")]
    [InlineData("load", "log")]
    public async Task Short_commands_do_without_the_libraries_of_the_worker(params string[] arguments)
    {
        await using var database = await TestDatabase.CreateAsync();
        using var lean = new TempFolder();
        var files = new DirectoryInfo(AppContext.BaseDirectory).EnumerateFiles();
        foreach (var file in files.Where(file => !IsWorkerLibrary(file.Name)))
        {
            if (file.Name is "ingest" or "ingest.dll")
            {
                file.CopyTo(lean.PathOf(file.Name));
            }
            else
            {
                File.CreateSymbolicLink(lean.PathOf(file.Name), file.FullName);
            }
        }

        await using var ingest = new CommandRunner(database.Url) { Program = lean.PathOf("ingest") };
        Workload.Tagged.WriteFile(ingest.Folder.PathOf("log"), 10);

        (await ingest.RunProcessAsync([.. arguments, "--layout", Workload.Tagged.LayoutPath])).Expect(0);
    }

    private static bool IsWorkerLibrary(string name) =>
        name.StartsWith("OpenTelemetry") || name.StartsWith("Confluent");
}

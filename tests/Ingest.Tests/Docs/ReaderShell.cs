namespace Ingest.Tests.Docs;

/// <summary>The shell of someone who follows a page: bash in an empty folder, with <c>ingest</c> on its path.</summary>
internal static class ReaderShell
{
    public static CommandRunner Create(string? database)
    {
        var shell = new CommandRunner(database) { Program = "bash" };
        shell.Variables["PATH"] = $"{AppContext.BaseDirectory}:{shell.Variables["PATH"]}";
        return shell;
    }
}

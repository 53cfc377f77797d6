namespace Ingest.TestSupport;

internal sealed record CommandResult(int ExitCode, string Out, string Error)
{
    public string[] Lines => Out.Split('\n', StringSplitOptions.RemoveEmptyEntries);

    /// <summary>Fails, with all that the command printed, unless it ended with this code.</summary>
    public CommandResult Expect(int exitCode) =>
        ExitCode == exitCode
            ? this
            : throw new InvalidOperationException(
                $"Expected exit code {exitCode}, not {ExitCode}.\n--- standard output\n{Out}\n"
                    + $"--- standard error\n{Error}"
            );
}

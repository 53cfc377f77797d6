using Ingest.Output;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Diagnostics;
using Ingest.Sinks.Errors;
using Ingest.Sinks.Ledger;

namespace Ingest.Basics;

/// <summary>What an exception means to the user: the one place that chooses exit codes for them.</summary>
/// <param name="Message">Safe to print, and without a final newline.</param>
internal sealed record Failure(ExitCode Code, string Message)
{
    private const string Prefix = "ingest: ";

    private static string OutOfMemory =>
        $"The process ran out of memory; it may use {Quantity.Bytes(Heap.LimitBytes)}. What is stored stays, and the "
        + "next run goes on from there. Give it more memory, or lower batch-size, workers or connections. Large "
        + $"records need room in the temporary folder too, which is {Path.GetTempPath()} unless TMPDIR names another.";

    /// <summary>The message without the program's name, for a log or a page.</summary>
    public string Reason => Message.StartsWith(Prefix) ? Message[Prefix.Length..] : Message;

    public static Failure Of(Exception exception) =>
        exception switch
        {
            AggregateException all => Combine([.. all.InnerExceptions.Select(Of)]),
            _ when exception.GetBaseException() is OutOfMemoryException => Plain(ExitCode.Usage, OutOfMemory),
            DiagnosticException wrong => Rendered(wrong),
            UsageException => Plain(ExitCode.Usage, exception.Message),
            WrongInputException => Plain(ExitCode.Rejected, exception.Message),
            LedgerWentBackException => Plain(ExitCode.Unreachable, $"{exception.Message} Load the input again."),
            ServiceException => Plain(ExitCode.Unreachable, exception.Message),
            _ => OfOther(exception),
        };

    /// <summary>For exceptions that are not our own: those of PostgreSQL and the file system, and our faults.</summary>
    private static Failure OfOther(Exception exception)
    {
        if (Failures.Classify(exception) is FailureKind.Outage or FailureKind.RefusedAccess)
        {
            return Plain(ExitCode.Unreachable, $"PostgreSQL failed: {Failures.Report(exception)}");
        }

        if (Failures.IsServerVerdict(exception))
        {
            return Plain(ExitCode.Usage, $"PostgreSQL refuses: {Failures.Report(exception)}");
        }

        if (exception is IOException or UnauthorizedAccessException)
        {
            return Plain(ExitCode.Usage, exception.Message);
        }

        return Plain(
            ExitCode.Fault,
            $"This is a fault in Ingest itself. Please report it with the lines below.\n{exception}"
        );
    }

    private static Failure Rendered(DiagnosticException wrong) =>
        new(ExitCode.Usage, DiagnosticRenderer.Render(wrong.Diagnostics).TrimEnd('\n'));

    private static Failure Plain(ExitCode code, string message) =>
        new(code, Prefix + TerminalText.EscapeLines(message));

    private static Failure Combine(Failure[] failures) =>
        new(
            failures.Max(failure => failure.Code),
            string.Join('\n', failures.Select(failure => failure.Message).Distinct())
        );
}

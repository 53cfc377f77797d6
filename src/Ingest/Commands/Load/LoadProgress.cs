using System.Diagnostics;
using Ingest.Output;
using Ingest.Sources.Files;
using Ingest.Sources.Files.Loading;
using Ingest.Telemetry;

namespace Ingest.Commands.Load;

/// <summary>
/// One line on standard error that shows how far a load is, if that is a terminal. It is gone when the load ends.
/// </summary>
internal sealed class LoadProgress : IAsyncDisposable
{
    private const int BarWidth = 24;
    private const string ClearLine = "\e[K";

    private readonly PeriodicTimer _timer = new(TimeSpan.FromMilliseconds(150));
    private readonly Task _drawing;
    private long _finishedBytes;
    private long _readingBytes;

    public LoadProgress(CommandContext command, PipelineTelemetry telemetry, LoadPaths files) =>
        _drawing =
            command.Surroundings.ErrorTerminal is null || command.Surroundings.Variable("TERM") == "dumb"
                ? Task.CompletedTask
                : DrawAsync(command.Error, telemetry, files.TotalBytes);

    public void Reading(OpenFile file) => _readingBytes = file.Input.StoredPosition;

    public void Finished(FileReport report) =>
        (_finishedBytes, _readingBytes) = (_finishedBytes + (report.Status?.SizeBytes ?? 0), 0);

    public async ValueTask DisposeAsync()
    {
        _timer.Dispose();
        await _drawing;
    }

    private static string Bar(double share)
    {
        var filled = (int)(share * BarWidth);
        return $"{new string('█', filled)}{new string('░', BarWidth - filled)} {(int)(share * 100), 3}%  ";
    }

    /// <summary>
    /// The cursor is left at the start of the line, so that a message overwrites the bar instead of following it.
    /// </summary>
    private async Task DrawAsync(TextWriter terminal, PipelineTelemetry telemetry, long totalBytes)
    {
        var (clock, share) = (Stopwatch.StartNew(), 0.0);
        while (await _timer.WaitForNextTickAsync())
        {
            share = Math.Clamp((double)(_finishedBytes + _readingBytes) / Math.Max(totalBytes, 1), share, 1);
            var records = telemetry.Totals.Counts.Records;
            var state = telemetry.IsWaitingFor(Dependency.Database)
                ? "waiting for PostgreSQL"
                : $"{records / clock.Elapsed.TotalSeconds:N0} a second";
            var line = $"{(totalBytes > 0 ? Bar(share) : "")}{Quantity.Count(records, "record")}, {state}";
            terminal.Write($"{TerminalText.Truncate(line, Terminal.Width - 1)}{ClearLine}\r");
        }

        terminal.Write(ClearLine);
    }
}

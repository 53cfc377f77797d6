using Ingest.Formats.Inputs;
using Ingest.Output;
using Ingest.Sources.Files.Requests;
using Ingest.Telemetry;

namespace Ingest.Commands.Load;

/// <summary>
/// One line on standard error that shows how far a load is, if that is a terminal. It is gone when the load ends.
/// </summary>
internal sealed class LoadProgress : IAsyncDisposable
{
    private const int BarWidth = 24;
    private const string ClearLine = "\e[K";

    private static readonly TimeSpan DrawInterval = TimeSpan.FromMilliseconds(150);

    private readonly TimeProvider _time;
    private readonly PeriodicTimer _timer;
    private readonly Task _drawing;
    private long _finishedBytes;
    private long _readingBytes;

    public LoadProgress(CommandContext command, PipelineTelemetry telemetry, LoadPaths files)
    {
        _time = command.Time;
        _timer = new PeriodicTimer(DrawInterval, _time);
        var surroundings = command.Surroundings;
        var canDraw = surroundings.ErrorTerminal is not null && surroundings.Variable("TERM") != "dumb";
        _drawing = canDraw ? DrawAsync(command.Error, telemetry, files.TotalBytes) : Task.CompletedTask;
    }

    public void Reading(Input input) => _readingBytes = input.StoredPosition;

    public void Finished(FileReport report)
    {
        _finishedBytes += report.Status?.SizeBytes ?? 0;
        _readingBytes = 0;
    }

    public async ValueTask DisposeAsync()
    {
        _timer.Dispose();
        await _drawing;
    }

    private static string Bar(double share)
    {
        var filled = (int)(share * BarWidth);
        var bar = new string('█', filled).PadRight(BarWidth, '░');
        var percent = (int)(share * 100);
        return $"{bar} {percent, 3}%  ";
    }

    /// <summary>
    /// The cursor is left at the start of the line, so that a message overwrites the bar instead of following it.
    /// </summary>
    private async Task DrawAsync(TextWriter terminal, PipelineTelemetry telemetry, long totalBytes)
    {
        var started = _time.GetTimestamp();
        var share = 0.0;
        while (await _timer.WaitForNextTickAsync())
        {
            // The bar never goes back, though a file may be read again.
            var readShare = (double)(_finishedBytes + _readingBytes) / Math.Max(totalBytes, 1);
            share = Math.Clamp(readShare, min: share, max: 1);
            var bar = totalBytes > 0 ? Bar(share) : "";

            var recordCount = telemetry.WithParts.Sum(part => part.Totals.Counts.Records);
            var records = Quantity.Count(recordCount, "record");
            var rate = recordCount / _time.GetElapsedTime(started).TotalSeconds;
            var isWaiting = telemetry.WithParts.Any(part => part.IsWaitingFor(Dependency.Database));
            var state = isWaiting ? "waiting for PostgreSQL" : $"{rate:N0} a second";
            var line = TerminalText.Truncate($"{bar}{records}, {state}", Terminal.Width - 1);
            terminal.Write($"{line}{ClearLine}\r");
        }

        terminal.Write(ClearLine);
    }
}

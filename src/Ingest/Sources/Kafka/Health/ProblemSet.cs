using Ingest.Telemetry;
using Microsoft.Extensions.Logging;

namespace Ingest.Sources.Kafka.Health;

/// <param name="Subject">It is logged again only if this or the reason changes.</param>
internal sealed record Problem(string Subject, SilenceReason Reason, string Message);

/// <summary>The present problems of one kind, as silences. Giving them all at once leaves none behind.</summary>
internal sealed partial class ProblemSet(string kind, PipelineTelemetry telemetry, ILogger log)
{
    private readonly Lock _gate = new();
    private volatile string[] _subjects = [];
    private bool _isClosed;

    public bool HasAny => _subjects.Length > 0;

    /// <summary>True if that ended the last one.</summary>
    public bool Show(IReadOnlyList<Problem> problems)
    {
        lock (_gate)
        {
            if (_isClosed)
            {
                return false;
            }

            foreach (var problem in problems)
            {
                if (telemetry.Silences.Begin(SubjectOf(problem), problem.Reason, problem.Message))
                {
                    LogProblem(log, problem.Message);
                }
            }

            var earlier = _subjects;
            _subjects = [.. problems.Select(SubjectOf)];
            foreach (var ended in earlier.Except(_subjects))
            {
                telemetry.Silences.End(ended);
            }

            return earlier.Length > 0 && !HasAny;
        }
    }

    /// <summary>Ends them all, and takes no more from a watch that is still on its way out.</summary>
    public void Close()
    {
        lock (_gate)
        {
            Show([]);
            _isClosed = true;
        }
    }

    [LoggerMessage(EventId = 301, EventName = "KafkaUnavailable", Level = LogLevel.Warning, Message = "{Problem}")]
    private static partial void LogProblem(ILogger log, string problem);

    private string SubjectOf(Problem problem) => $"{kind} {problem.Subject}";
}

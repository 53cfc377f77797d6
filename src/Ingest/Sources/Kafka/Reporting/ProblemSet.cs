using Ingest.Telemetry;
using Microsoft.Extensions.Logging;

namespace Ingest.Sources.Kafka.Reporting;

/// <param name="Subject">The problem is logged again only if this or the reason changes.</param>
internal sealed record Problem(string Subject, SilenceReason Reason, string Message);

/// <summary>The present problems of one kind, each of which is a silence until it ends.</summary>
internal sealed class ProblemSet(string kind, PipelineTelemetry telemetry, ILogger log)
{
    private readonly Lock _gate = new();
    private volatile string[] _subjects = [];
    private bool _isClosed;

    public bool HasAny => _subjects.Length > 0;

    /// <summary>Ends all the problems.</summary>
    /// <returns>Whether there were any.</returns>
    public bool Clear() => Show([]);

    /// <summary>For a kind that has one problem at a time.</summary>
    public void Show(SilenceReason reason, string message) => Show([new Problem(Subject: "", reason, message)]);

    /// <summary>Makes these the present problems, and ends all others.</summary>
    /// <returns>Whether that ended the last one.</returns>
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
                var isNew = telemetry.Silences.Begin(SubjectOf(problem), problem.Reason, problem.Message);
                if (isNew)
                {
                    log.KafkaUnavailable(problem.Message);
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

    /// <summary>Ends them all, and ignores any more from a watch that has not stopped yet.</summary>
    public void Close()
    {
        lock (_gate)
        {
            Clear();
            _isClosed = true;
        }
    }

    private string SubjectOf(Problem problem) => $"{kind} {problem.Subject}";
}

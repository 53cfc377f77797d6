using Ingest.Output;
using Ingest.Sinks.Rows;
using Microsoft.Extensions.Logging;

namespace Ingest.Telemetry;

/// <summary>Counts one plan's bad payloads, and notices requests that match nothing. Any thread may call it.</summary>
internal sealed partial class PayloadWatch(TablePlan plan)
{
    /// <summary>The log names an unmatched request again when the records have grown this many times over.</summary>
    private const int ReminderFactor = 100;

    private readonly Lock _gate = new();
    private long _recordCount;
    private long _badCount;
    private long _nextReminder = 1;

    /// <param name="log">Null for a command that prints a summary instead.</param>
    public void Committed(long recordCount, int badCount, ILogger? log)
    {
        lock (_gate)
        {
            _recordCount += recordCount;
            _badCount += badCount;
            if (log is not null)
            {
                Tell(log, badCount);
            }
        }
    }

    public void WriteSummary(TextWriter output) => PayloadReport.Write(output, plan, _recordCount, _badCount);

    [LoggerMessage(EventId = 150, EventName = "BadPayloads", Level = LogLevel.Warning, Message = "{Warning}")]
    private static partial void BadPayloads(ILogger log, string warning);

    [LoggerMessage(EventId = 151, EventName = "PayloadUnmatched", Level = LogLevel.Warning, Message = "{Warning}")]
    private static partial void PayloadUnmatched(ILogger log, string warning);

    private void Tell(ILogger log, int badCount)
    {
        if (badCount > 0)
        {
            BadPayloads(log, PayloadReport.DescribeBad(plan, badCount));
        }

        if (_recordCount >= _nextReminder)
        {
            _nextReminder = _recordCount * ReminderFactor;
            foreach (var sentence in PayloadReport.DescribeUnmatched(plan, _recordCount))
            {
                PayloadUnmatched(log, sentence);
            }
        }
    }
}

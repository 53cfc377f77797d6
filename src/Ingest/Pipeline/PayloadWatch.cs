using Ingest.Output;
using Ingest.Sinks.Rows;
using Microsoft.Extensions.Logging;

namespace Ingest.Pipeline;

/// <summary>Logs what a load says of payloads in its summary, for a worker, which has none. Any thread may call it.</summary>
internal sealed class PayloadWatch(TablePlan plan, ILogger log)
{
    /// <summary>A request that matches nothing is named again each time the records have grown this many times over.</summary>
    private const int ReminderFactor = 100;

    private readonly Lock _gate = new();
    private long _recordCount;
    private long _nextReminder = 1;

    public void Committed(long recordCount, RowBatch rows)
    {
        if (plan.Layout.Payloads.Count == 0)
        {
            return;
        }

        if (rows.BadPayloads > 0)
        {
            log.BadPayloads(PayloadReport.DescribeBad(plan, rows.BadPayloads));
        }

        lock (_gate)
        {
            _recordCount += recordCount;
            if (_recordCount < _nextReminder)
            {
                return;
            }

            _nextReminder = _recordCount * ReminderFactor;
            foreach (var sentence in PayloadReport.DescribeUnmatched(plan, _recordCount))
            {
                log.PayloadUnmatched(sentence);
            }
        }
    }
}

using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Records;
using Ingest.Pipeline;
using Ingest.Sinks.Ledger;
using Ingest.Sources.Files.Requests;

namespace Ingest.Sources.Files.Loading;

/// <summary>
/// Follows the parts of one claim through the pipeline, and reports when the last of them has finished.
/// </summary>
internal sealed class SourceLoad(Claim claim, Action<FileReport?> onEnd)
{
    private readonly Lock _lock = new();
    private int _unfinishedParts;
    private DecodeCounts _counts;
    private (long Offset, string Reason)? _firstReject;
    private bool _isFirstRefused;
    private FileReport? _report;
    private volatile UnitOutcome _outcome = UnitOutcome.Committed;

    public Claim Claim => claim;

    public long PartCount { get; private set; }

    /// <summary>Another worker has the source now, so reading on is in vain.</summary>
    public bool IsFenced => _outcome == UnitOutcome.Fenced;

    public void AddPart()
    {
        lock (_lock)
        {
            PartCount++;
            _unfinishedParts++;
        }
    }

    /// <summary>Call it before the last part is submitted.</summary>
    public void Close(FileReport report)
    {
        lock (_lock)
        {
            _report = report;
        }
    }

    public void FinishPart(UnitOutcome outcome, DecodeCounts counts, Reject? firstReject)
    {
        lock (_lock)
        {
            Count(outcome, counts, firstReject);
            _unfinishedParts--;
            if (_unfinishedParts > 0 || _report is null)
            {
                return;
            }
        }

        onEnd(Complete(_report));
    }

    private void Count(UnitOutcome outcome, DecodeCounts counts, Reject? reject)
    {
        if (outcome != UnitOutcome.Committed)
        {
            if (_outcome != UnitOutcome.Abandoned)
            {
                _outcome = outcome;
            }

            return;
        }

        _counts += counts;
        var hasEarlierReject = _firstReject?.Offset < reject?.Key.Offset;
        if (reject is not null && !hasEarlierReject)
        {
            _firstReject = (reject.Key.Offset, reject.Reason);
            _isFirstRefused = reject.Kind == RejectKind.Refused;
        }
    }

    /// <summary>Null if the pipeline stopped, as only the ledger then knows what is stored.</summary>
    private FileReport? Complete(FileReport report)
    {
        var counted = report with { Counts = _counts, FirstReject = _firstReject };
        return _outcome switch
        {
            UnitOutcome.Committed => counted with { IsFirstRejectRefused = _isFirstRefused },
            UnitOutcome.Fenced => counted with
            {
                Result = FileResult.Busy,
                Detail = "another worker has taken it over",
            },
            _ => null,
        };
    }
}

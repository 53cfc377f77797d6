using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Records;
using Ingest.Pipeline;
using Ingest.Sinks.Ledger;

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
            if (outcome == UnitOutcome.Committed)
            {
                _counts += counts;
                if (firstReject is not null && !(_firstReject?.Offset < firstReject.Key.Offset))
                {
                    _firstReject = (firstReject.Key.Offset, firstReject.Reason);
                    _isFirstRefused = firstReject.Kind == RejectKind.Refused;
                }
            }
            else if (_outcome != UnitOutcome.Abandoned)
            {
                _outcome = outcome;
            }

            if (--_unfinishedParts > 0 || _report is null)
            {
                return;
            }
        }

        onEnd(
            _outcome switch
            {
                UnitOutcome.Committed => _report with
                {
                    Counts = _counts,
                    FirstReject = _firstReject,
                    IsFirstRejectRefused = _isFirstRefused,
                },
                UnitOutcome.Fenced => _report with
                {
                    Counts = _counts,
                    FirstReject = _firstReject,
                    Result = FileResult.Busy,
                    Detail = "another worker has taken it over",
                },
                _ => null,
            }
        );
    }
}

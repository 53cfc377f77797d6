using Ingest.Pipeline;
using Ingest.Sinks.Ledger;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sources.Files.Identity;
using Ingest.Sources.Files.Reading;
using Ingest.Sources.Files.Requests;

namespace Ingest.Sources.Files.Loading;

/// <summary>Starts the load of each file whose source has been claimed, and reports it once all is stored.</summary>
internal sealed class ClaimLoader(LoadSetup setup, Destination destination, UnitBuilder units, LoadListener listener)
{
    private int _activeLoads;

    /// <summary>None of the loads is still on its way through the pipeline.</summary>
    public bool IsIdle => Volatile.Read(ref _activeLoads) == 0;

    /// <summary>Reads the file into units, and closes it as soon as those can do without it.</summary>
    public void Load(Decision decision, CancellationToken cancellation)
    {
        var file = decision.File;
        var known = (decision.Identification as Identification.Continues)?.Source;
        var claim = decision.Claim!.Value;
        var history = FileReports.HistoryOf(decision, setup.Plan.Layout.Fingerprint);
        var stored = FindStoredRanges(known, cancellation);

        // A record that points to other parts of its file reads those while it is decoded.
        var keptOpen = setup.Plan.Read.NeedsRandomAccess ? file : null;
        Interlocked.Increment(ref _activeLoads);
        var load = new SourceLoad(claim, OnEnd);
        var parts = new PartBuilder(units, file, known, load, cancellation);
        new ClaimReader(file, known, parts, listener, setup.Time).Read(stored);
        if (keptOpen is null)
        {
            file.Dispose();
        }

        void OnEnd(FileReport? report)
        {
            keptOpen?.Dispose();
            Interlocked.Decrement(ref _activeLoads);
            if (report is not null)
            {
                listener.OnReport(report with { History = history });
            }
        }
    }

    /// <summary>Only a source with gaps needs a query.</summary>
    private IEnumerable<SourceRange> FindStoredRanges(KnownSource? known, CancellationToken cancellation)
    {
        if (known is null || known.StoredLength >= known.Length)
        {
            return [new SourceRange(0, known?.Length ?? 0)];
        }

        var ranges = destination.RunBlocking(
            (connection, token) => SourceLedger.ReadRangesAsync(connection, [known.Id], token),
            cancellation
        );
        return ranges[known.Id];
    }
}

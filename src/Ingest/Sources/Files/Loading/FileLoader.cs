using Ingest.Pipeline;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sources.Files.Comparing;
using Ingest.Sources.Files.Identity;
using Ingest.Sources.Files.Reading;
using Ingest.Sources.Files.Requests;

namespace Ingest.Sources.Files.Loading;

/// <summary>
/// Feeds files to a pipeline: opens them in groups, has each group identified, and reads what is new. It blocks, so it
/// needs a thread of its own. Each request ends in one report, on any thread, unless the pipeline stops first.
/// </summary>
internal sealed class FileLoader
{
    /// <summary>Enough to make the look-ups cheap for each file, and few enough to keep open.</summary>
    private const int MaxGroupFiles = 400;

    /// <summary>A group is claimed whole, so this is also how much one worker takes while others may idle.</summary>
    private const long MaxGroupBytes = 4 << 20;

    /// <summary>What an archive counts as at least, for the memory that unpacking it takes.</summary>
    private const long ArchiveWeightBytes = 128 << 10;

    private readonly LoadPipeline _pipeline;
    private readonly LoadSetup _setup;
    private readonly LoadListener _listener;
    private readonly FileIdentifier _identifier;
    private readonly UnitBuilder _units;
    private readonly ClaimLoader _claims;
    private readonly TakeOver _takeOver;

    public FileLoader(LoadPipeline pipeline, FileLoadOptions options, LoadListener listener, TimeProvider time)
    {
        var plan = pipeline.Plan;
        var destination = pipeline.Destination;
        var storedRows = new StoredRows(destination.Schema, plan.Tables);
        var registry = new FileRegistry(destination.Schema, plan.Layout.Fingerprint, destination.Lease, storedRows);
        _pipeline = pipeline;
        _setup = new LoadSetup(plan, destination.Schema, options, time);
        _listener = listener;
        _identifier = new FileIdentifier(_setup, destination, registry);
        _units = new UnitBuilder(pipeline, storedRows, time);
        _claims = new ClaimLoader(_setup, destination, _units, listener);
        _takeOver = new TakeOver(destination, registry);
    }

    /// <summary>Returns once all is submitted, which is before it is stored.</summary>
    public void Load(IEnumerable<FileRequest> requests, CancellationToken cancellation)
    {
        List<FileComparison> group = [];
        _units.StartClock();
        try
        {
            long groupBytes = 0;
            foreach (var request in requests)
            {
                cancellation.ThrowIfCancellationRequested();
                if (Open(request) is not { } file)
                {
                    continue;
                }

                group.Add(_identifier.Begin(file));
                groupBytes += WeightOf(file);
                if (group.Count == MaxGroupFiles || groupBytes >= MaxGroupBytes)
                {
                    LoadGroup(group, cancellation);
                    groupBytes = 0;
                }
            }

            LoadGroup(group, cancellation);
        }
        finally
        {
            group.ForEach(comparison => comparison.File.Dispose());
        }
    }

    /// <summary>The work that a file adds to its group, or the memory that it holds while it is open.</summary>
    private static long WeightOf(OpenFile file)
    {
        var overheadBytes = file.FirstBatch?.OverheadBytes(withHeader: true) ?? file.Reader.HeaderHeldBytes;
        if (file.Input.IsPlainFile)
        {
            return file.Input.Length + overheadBytes;
        }

        var packedBytes = Math.Max(ArchiveWeightBytes, file.Input.StoredLength ?? MaxGroupBytes);
        var unpackedBytes = file.FirstBatch?.Buffer.Length ?? 0;
        return packedBytes + unpackedBytes + overheadBytes;
    }

    /// <summary>Null if the file needs no look-up, and has been reported.</summary>
    private OpenFile? Open(FileRequest request)
    {
        OpenFile? file = null;
        FileReport? report;
        try
        {
            file = new OpenFile(request, _setup);
            report = file.ReadStart(_pipeline.UnitBytes);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            report = FileReports.OfFailure(request, failure);
        }

        if (report is null)
        {
            return file;
        }

        file?.Dispose();
        _listener.OnReport(report);
        return null;
    }

    /// <summary>Takes each file out of the group as it is dealt with, until none is left.</summary>
    private void LoadGroup(List<FileComparison> group, CancellationToken cancellation)
    {
        // Files that start alike can be told from those that are on their way only once those are stored.
        if (group.Exists(comparison => _identifier.HasManyAlike(comparison.File)))
        {
            _units.AwaitSubmitted(cancellation);
        }

        List<long> seized = [];
        while (group.Count > 0)
        {
            var decisions = _identifier.Decide(group, _claims.IsIdle, cancellation);
            var seizedNow = _setup.Options.TakesOver ? _takeOver.Seize(decisions, cancellation) : [];
            seized.AddRange(seizedNow);
            var mustAwaitOwnLoads = decisions.Count < group.Count;
            foreach (var decision in decisions)
            {
                if (WaitsForOwnClaim(decision, seizedNow))
                {
                    mustAwaitOwnLoads = true;
                }
                else if (TryDealWith(decision, cancellation))
                {
                    group.Remove(decision.Comparison);
                }
            }

            _units.Submit(cancellation);
            if (mustAwaitOwnLoads)
            {
                _units.AwaitSubmitted(cancellation);
            }
        }

        if (seized.Count > 0)
        {
            // The file that a source was seized for may have turned out to be another.
            _units.AwaitSubmitted(cancellation);
            _takeOver.Release(seized, cancellation);
        }
    }

    private bool WaitsForOwnClaim(Decision decision, long[] seizedNow) =>
        decision.Identification is Identification.Busy(var source)
        && (source.HolderId == _pipeline.Destination.Lease.Id || seizedNow.Contains(source.Id));

    /// <returns>False if the file needs another round.</returns>
    private bool TryDealWith(Decision decision, CancellationToken cancellation)
    {
        if (decision.Identification is Identification.New or Identification.Continues)
        {
            _claims.Load(decision, cancellation);
            return true;
        }

        var report = FileReports.OfSkipped(decision, _setup.Plan.Layout.Fingerprint) ?? ReadFor(decision, cancellation);
        if (report is null)
        {
            return false;
        }

        decision.File.Dispose();
        _listener.OnReport(report with { SourceId = decision.Claim?.SourceId });
        return true;
    }

    /// <returns>Why the file must be given up for now; null if all went well.</returns>
    private FileReport? ReadFor(Decision decision, CancellationToken cancellation)
    {
        var file = decision.File;
        try
        {
            _identifier.ReadFor(decision, cancellation);
            return file.Input.HasChanged ? file.Report(FileResult.Interrupted, FileReport.Changed) : null;
        }
        catch (IOException failure)
        {
            return FileReports.OfFailure(file.Request, failure);
        }
    }
}

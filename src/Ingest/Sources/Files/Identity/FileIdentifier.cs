using System.Diagnostics;
using Ingest.Parsers.Analysis;
using Ingest.Pipeline;
using Ingest.Sinks.Ledger;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sinks.Rows;
using Ingest.Sources.Files.Loading;
using Npgsql;

namespace Ingest.Sources.Files.Identity;

/// <summary>A verdict, and the source that it gave the file if the ledger took it.</summary>
internal sealed record Decision(FileComparison Comparison, Evidence Evidence, Verdict Verdict, Claim? Claim);

/// <summary>
/// Settles what files are, in rounds. A round looks a whole group up, decides, and notes the outcome in one short
/// transaction; reading that a verdict needs is done between rounds, with no lock held.
/// </summary>
internal sealed class FileIdentifier(
    TablePlan plan,
    Destination destination,
    FileRegistry registry,
    FileLoadOptions options
)
{
    /// <summary>Up to this size, checking all of a file that has grown takes no time worth saving.</summary>
    private const long TrustedGrowthBytes = 4 << 20;

    private readonly EvidenceFinder _finder = new(plan, registry.Schema, options.Dedupe);
    private readonly bool _mayRunToEnd = plan.Read.Records.MayRunToEnd();

    public FileComparison Begin(OpenFile file) => new(plan, file, _mayRunToEnd);

    /// <summary>Whether many known files start as this one does.</summary>
    public bool IsCrowded(OpenFile file) => _finder.Keys.HasCrowdFor(file);

    /// <param name="isIdle">None of this worker's loads is under way, so a claim in its name is a leftover.</param>
    /// <returns>
    /// A decision for each file, apart from those that must wait for another of the group to be stored.
    /// </returns>
    public Task<List<Decision>> DecideAsync(
        IReadOnlyList<FileComparison> files,
        bool isIdle,
        CancellationToken cancellation
    )
    {
        var rules = new IdentityRules(plan, options, source =>
            source.HolderId is { } holder && (holder != destination.Lease.Id || !isIdle)
        );
        return destination.RunAsync((connection, token) => DecideAsync(connection, files, rules, token), cancellation);
    }

    /// <summary>Does the reading that a verdict asked for. It blocks.</summary>
    public void Investigate(Decision decision, CancellationToken cancellation)
    {
        var (comparison, started) = (decision.Comparison, Stopwatch.GetTimestamp());
        switch (decision.Verdict)
        {
            case Verdict.NeedsReading(var sources):
                if (sources is [var only] && HasOnlyGrown(comparison.File, decision.Evidence.Path, only))
                {
                    comparison.SkipOver(only, mayBeOpen: decision.Evidence.Path!.IsSettled);
                }

                comparison.Read(sources, cancellation);
                break;
            case Verdict.NeedsCopies(var sources):
                // The copies that another file of the group has read may have settled it.
                var open = sources.Where(source => comparison.CompareByCopy(source) is null);
                ReadCopies(comparison, [.. open], cancellation);
                break;
            case Verdict.NeedsSurvey(var crowd):
                comparison.TakeSurvey(crowd, cancellation);
                break;
            case Verdict.NeedsReadingAsCut(var source):
                comparison.ReadAsCut(source, cancellation);
                break;
            case Verdict.NeedsTrial(var source):
                comparison.File.Trial = RejectTrial.Run(plan, comparison.File, source, cancellation);
                break;
        }

        comparison.File.ComparingTime += Stopwatch.GetElapsedTime(started);
    }

    private void ReadCopies(FileComparison comparison, List<KnownSource> sources, CancellationToken cancellation)
    {
        if (sources.Count == 0)
        {
            return;
        }

        long[] ids = [.. sources.Select(source => source.Id)];
        var paths = destination
            .RunAsync((connection, token) => FileLookup.FindCopiesAsync(connection, ids, token), cancellation)
            .Await();
        foreach (var source in sources)
        {
            if (comparison.ReadCopies(source, paths[source.Id], options.Input, cancellation) == Likeness.Shorter)
            {
                break;
            }
        }
    }

    private bool HasOnlyGrown(OpenFile file, KnownPath? path, KnownSource source) =>
        options.TrustsGrowth
        && file.Seal is null
        && source.Length > TrustedGrowthBytes
        && file.Input.IsPlainFile
        && file.Seen is { } now
        && path is { Seen: var before }
        && path.SourceId == source.Id
        && before.Node == now.Node
        && (now.SizeBytes > before.SizeBytes || now.Stamp == before.Stamp);

    private async Task<List<Decision>> DecideAsync(
        NpgsqlConnection connection,
        IReadOnlyList<FileComparison> files,
        IdentityRules rules,
        CancellationToken cancellation
    )
    {
        await using var transaction = await registry.BeginAsync(connection, cancellation);
        var evidence = await _finder.FindAsync(connection, files, cancellation);
        var round = new Round(options.Dedupe);
        var decided = new List<(Decision Decision, FileChange? Change)>();
        foreach (var (comparison, known) in files.Zip(evidence))
        {
            var verdict = rules.Decide(comparison, known);
            var change = FileChanges.For(comparison.File, known, verdict);
            if (change is null || round.TryAdd(comparison, known, change))
            {
                decided.Add((new Decision(comparison, known, verdict, null), change));
            }
        }

        var applied = await registry.ApplyAsync(
            connection,
            [.. decided.Select(each => each.Change).OfType<FileChange>()],
            cancellation
        );
        await transaction.CommitAsync(cancellation);
        foreach (var (decision, change) in decided)
        {
            if (decision is { Verdict: Verdict.New, Comparison.Survey: { } survey })
            {
                survey.Crowd.AddOwn(applied[change!].SourceId, survey);
            }
        }

        return
        [
            .. decided
                .Where(each => each.Change is null || applied.ContainsKey(each.Change))
                .Select(each =>
                    each.Change is null ? each.Decision : each.Decision with { Claim = applied[each.Change] }
                ),
        ];
    }

    /// <summary>
    /// Keeps files apart that may be versions of each other, as the look-up could not tell them of each other.
    /// </summary>
    private sealed class Round(DedupeRule dedupe)
    {
        private readonly HashSet<string> _names = [];
        private readonly HashSet<long> _changedSources = [];
        private readonly List<FileComparison> _claimed = [];

        public bool TryAdd(FileComparison comparison, Evidence evidence, FileChange change)
        {
            var file = comparison.File;
            var isKnownByContent = dedupe == DedupeRule.Content && file.Key is not null;
            if (
                _names.Contains(file.Name)
                || (_changedSources.Count > 0 && evidence.Sources.Any(source => _changedSources.Contains(source.Id)))
                || (isKnownByContent && _claimed.Exists(other => MayBeVersions(comparison, other)))
            )
            {
                return false;
            }

            _names.Add(file.Name);
            if (((change as FileClaim)?.Existing?.Id ?? change.ReplacedId) is { } changed)
            {
                _changedSources.Add(changed);
            }

            if (change is FileClaim { Key: not null })
            {
                _claimed.Add(comparison);
            }

            return true;
        }

        private static bool MayBeVersions(FileComparison one, FileComparison other) =>
            ContentKey.AreRelated(one.File.Key!, other.File.Key!)
            && !one.File.FirstDigest.DiffersFrom(other.File.FirstDigest)
            && !one.DiffersFrom(other);
    }
}

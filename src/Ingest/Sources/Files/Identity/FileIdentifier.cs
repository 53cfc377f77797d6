using System.Diagnostics;
using Ingest.Parsers.Decoding;
using Ingest.Pipeline;
using Ingest.Settings;
using Ingest.Sinks.Ledger;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sources.Files.Loading;
using Npgsql;

namespace Ingest.Sources.Files.Identity;

/// <summary>A verdict, and the source that it gave the file if the ledger took it.</summary>
internal sealed record Decision(FileComparison Comparison, Evidence Evidence, Verdict Verdict, Claim? Claim);

/// <summary>
/// Settles what files are, in rounds. A round looks a whole group up, decides, and notes the outcome in one short
/// transaction; reading that a verdict needs is done between rounds, with no lock held.
/// </summary>
internal sealed class FileIdentifier(LoadPlan plan, Destination destination, FileRegistry registry, FileLoadOptions options)
{
    /// <summary>Up to this size, checking all of a file that has grown takes no time worth saving.</summary>
    private const long TrustedGrowthBytes = 4 << 20;

    private readonly EvidenceFinder _finder = new(registry.Schema, options.Dedupe);

    /// <param name="isIdle">None of this worker's loads is under way, so a claim in its name is a leftover.</param>
    /// <returns>A decision for each file, apart from those that must wait for another of the group to be stored.</returns>
    public Task<List<Decision>> DecideAsync(IReadOnlyList<FileComparison> files, bool isIdle, CancellationToken cancellation)
    {
        var rules = new IdentityRules(plan, options, source => source.HolderId is { } holder && (holder != destination.Lease.Id || !isIdle));
        return destination.RunAsync((connection, token) => DecideAsync(connection, files, rules, token), cancellation);
    }

    /// <summary>Does the reading that a verdict asked for. It blocks.</summary>
    public void Investigate(Decision decision, CancellationToken cancellation)
    {
        var (comparison, started) = (decision.Comparison, Stopwatch.GetTimestamp());
        if (decision.Verdict is Verdict.NeedsReading reading)
        {
            if (reading.Sources is [var source] && HasOnlyGrown(comparison.File, decision.Evidence.Path, source))
            {
                comparison.SkipOver(source);
            }

            comparison.Read(reading.Sources, cancellation);
        }
        else if (decision.Verdict is Verdict.NeedsCopies copies)
        {
            foreach (var source in copies.Sources)
            {
                var paths = destination.RunAsync((connection, token) => FileLookup.FindCopiesAsync(connection, source.Id, token), cancellation).Await();
                if (comparison.ReadCopies(source, paths, options.Input, cancellation) == Likeness.Shorter)
                {
                    break;
                }
            }
        }

        comparison.File.ComparingTime += Stopwatch.GetElapsedTime(started);
    }

    private bool HasOnlyGrown(OpenFile file, KnownPath? path, KnownSource source) =>
        options.TrustsGrowth && source.Length > TrustedGrowthBytes && file.Input.IsPlainFile && file.Seen is { } now
        && path is { Seen: var before } && path.SourceId == source.Id && before.Node == now.Node
        && (now.SizeBytes > before.SizeBytes || now.Stamp == before.Stamp);

    private async Task<List<Decision>> DecideAsync(NpgsqlConnection connection, IReadOnlyList<FileComparison> files, IdentityRules rules, CancellationToken cancellation)
    {
        await using var transaction = await registry.BeginAsync(connection, cancellation);
        var evidence = await _finder.FindAsync(connection, [.. files.Select(comparison => comparison.File)], cancellation);
        var round = new Round(options.Dedupe);
        var decided = new List<(Decision Decision, FileChange? Change)>();
        foreach (var (comparison, known) in files.Zip(evidence))
        {
            var verdict = rules.Decide(comparison, known);
            var change = FileChanges.For(comparison.File, known, verdict);
            if (change is null || round.TryAdd(comparison.File, known, change))
            {
                decided.Add((new Decision(comparison, known, verdict, null), change));
            }
        }

        var applied = await registry.ApplyAsync(connection, [.. decided.Select(each => each.Change).OfType<FileChange>()], cancellation);
        await transaction.CommitAsync(cancellation);
        return
        [
            .. decided
                .Where(each => each.Change is null || applied.ContainsKey(each.Change))
                .Select(each => each.Change is null ? each.Decision : each.Decision with { Claim = applied[each.Change] }),
        ];
    }

    /// <summary>Keeps files apart that may be versions of each other, as the look-up could not tell them of each other.</summary>
    private sealed class Round(DedupeRule dedupe)
    {
        private readonly HashSet<string> _names = [];
        private readonly HashSet<long> _changedSources = [];
        private readonly List<OpenFile> _claimed = [];

        public bool TryAdd(OpenFile file, Evidence evidence, FileChange change)
        {
            if (_names.Contains(file.Name)
                || (_changedSources.Count > 0 && evidence.Sources.Any(source => _changedSources.Contains(source.Id)))
                || (dedupe == DedupeRule.Content && file.Key is not null && _claimed.Exists(other => MayBeVersions(file, other))))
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
                _claimed.Add(file);
            }

            return true;
        }

        private static bool MayBeVersions(OpenFile file, OpenFile other) =>
            ContentKey.AreRelated(file.Key!, other.Key!) && !file.FirstDigest.DiffersFrom(other.FirstDigest);
    }
}

using Ingest.Parsers.Analysis;
using Ingest.Pipeline;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sources.Files.Comparing;
using Ingest.Sources.Files.Reading;
using Npgsql;

namespace Ingest.Sources.Files.Identity;

/// <summary>
/// Settles what files are, in rounds. A round looks a whole group up, decides, and notes the outcome in one short
/// transaction. Reading that a decision needs is done between rounds, with no lock held.
/// </summary>
internal sealed class FileIdentifier(LoadSetup setup, Destination destination, FileRegistry registry)
{
    /// <summary>Up to this size, checking all of a file that has grown takes no time worth saving.</summary>
    private const long TrustedGrowthBytes = 4 << 20;

    private readonly MatchFinder _finder = new(setup.Plan, setup.Schema, setup.Options.Dedupe);
    private readonly bool _mayRunToEnd = setup.Plan.Read.Records.MayRunToEnd();

    public FileComparison Begin(OpenFile file) => new(setup.Plan, file, _mayRunToEnd);

    /// <summary>Whether many known files start as this one does.</summary>
    public bool HasManyAlike(OpenFile file) => _finder.Keys.HasGroupFor(file);

    /// <summary>Runs one round.</summary>
    /// <param name="isIdle">None of this worker's loads is under way, so a claim in its name is a leftover.</param>
    /// <returns>
    /// A decision for each file, apart from those that must wait for another of the group to be stored.
    /// </returns>
    public List<Decision> Decide(IReadOnlyList<FileComparison> files, bool isIdle, CancellationToken cancellation)
    {
        var rules = new IdentityRules(setup.Plan, setup.Options, IsBusy);
        return destination.RunBlocking(
            (connection, token) => DecideAsync(connection, files, rules, token),
            cancellation
        );

        bool IsBusy(KnownSource source) => source.HolderId is { } holder && (holder != destination.Lease.Id || !isIdle);
    }

    /// <summary>Does the reading that a decision asked for.</summary>
    public void ReadFor(Decision decision, CancellationToken cancellation)
    {
        var comparison = decision.Comparison;
        var started = setup.Time.GetTimestamp();
        switch (decision.Identification)
        {
            case Identification.NeedsReading(var sources):
                if (
                    sources is [var only]
                    && decision.Matches.Path is { } path
                    && HasOnlyGrown(decision.File, path, only)
                )
                {
                    comparison.SkipOver(only, mayBeOpen: path.IsSettled);
                }

                comparison.Read(sources, cancellation);
                break;
            case Identification.NeedsCopies(var sources):
                // The copies that another file of the group has read may have settled it.
                var undecided = sources.Where(source => comparison.CompareByCopy(source) is null);
                ReadCopies(comparison, [.. undecided], cancellation);
                break;
            case Identification.NeedsProfile(var group):
                comparison.ReadProfile(group, cancellation);
                break;
            case Identification.NeedsShiftedReading(var source):
                comparison.ReadShifted(source, cancellation);
                break;
            case Identification.NeedsRejectTrial(var source):
                comparison.Trial = RejectTrial.Run(setup.Plan, decision.File, source, cancellation);
                break;
        }

        decision.File.ComparingTime += setup.Time.GetElapsedTime(started);
    }

    private void ReadCopies(FileComparison comparison, List<KnownSource> sources, CancellationToken cancellation)
    {
        if (sources.Count == 0)
        {
            return;
        }

        long[] ids = [.. sources.Select(source => source.Id)];
        var paths = destination.RunBlocking(
            (connection, token) => FileLookup.FindCopiesAsync(connection, ids, token),
            cancellation
        );
        foreach (var source in sources)
        {
            var likeness = comparison.ReadCopies(source, paths[source.Id], setup.Options.Input, cancellation);
            if (likeness == Likeness.Shorter)
            {
                break;
            }
        }
    }

    private bool HasOnlyGrown(OpenFile file, KnownPath path, KnownSource source)
    {
        var mayBeTrusted = setup.Options.TrustsGrowth && !file.IsSealed && source.Length > TrustedGrowthBytes;
        if (!mayBeTrusted || !file.Input.IsPlainFile || file.Seen is not { } now)
        {
            return false;
        }

        var before = path.Seen;
        var isSameFile = path.SourceId == source.Id && before.Node == now.Node;
        return isSameFile && (now.SizeBytes > before.SizeBytes || now.Stamp == before.Stamp);
    }

    private async Task<List<Decision>> DecideAsync(
        NpgsqlConnection connection,
        IReadOnlyList<FileComparison> files,
        IdentityRules rules,
        CancellationToken cancellation
    )
    {
        await using var transaction = await registry.BeginAsync(connection, cancellation);
        var allMatches = await _finder.FindAsync(connection, files, cancellation);
        var changes = new RoundChanges(setup.Options.Dedupe);
        List<(Decision, FileChange?)> decided = [];
        foreach (var (comparison, matches) in files.Zip(allMatches))
        {
            var decision = new Decision(comparison, matches, rules.Decide(comparison, matches));
            var change = FileChanges.For(comparison.File, matches, decision.Identification);
            if (change is null || changes.TryAdd(decision, change))
            {
                decided.Add((decision, change));
            }
        }

        var claims = await registry.ApplyAsync(connection, [.. changes.Accepted], cancellation);
        await transaction.CommitAsync(cancellation);

        List<Decision> decisions = [];
        foreach (var (decision, change) in decided)
        {
            if (decision is { Identification: Identification.New, Comparison.Profile: { } profile })
            {
                profile.Group.AddOwn(claims[change!].SourceId, profile);
            }

            if (change is null)
            {
                decisions.Add(decision);
            }
            else if (claims.TryGetValue(change, out var claim))
            {
                decisions.Add(decision with { Claim = claim });
            }
        }

        return decisions;
    }
}

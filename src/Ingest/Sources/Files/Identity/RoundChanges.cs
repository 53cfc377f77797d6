using Ingest.Sinks.Ledger.Files;
using Ingest.Sources.Files.Comparing;
using Ingest.Sources.Files.Hashing;
using Ingest.Sources.Files.Requests;

namespace Ingest.Sources.Files.Identity;

/// <summary>
/// The changes that one round makes to the ledger. The files of a round were looked up before any of them was noted,
/// so of two that may be versions of each other, the second must wait for a later round.
/// </summary>
internal sealed class RoundChanges(DedupeRule dedupe)
{
    private readonly HashSet<string> _names = [];
    private readonly HashSet<long> _changedSources = [];
    private readonly List<FileComparison> _claimed = [];

    public List<FileChange> Accepted { get; } = [];

    /// <returns>False if the file must wait.</returns>
    public bool TryAdd(Decision decision, FileChange change)
    {
        if (Conflicts(decision))
        {
            return false;
        }

        Accepted.Add(change);
        _names.Add(decision.File.Name);
        var changedId = (change as FileClaim)?.Existing?.Id ?? change.ReplacedId;
        if (changedId is not null)
        {
            _changedSources.Add(changedId.Value);
        }

        if (change is FileClaim { Key: not null })
        {
            _claimed.Add(decision.Comparison);
        }

        return true;
    }

    private static bool MayBeVersions(FileComparison one, FileComparison other) =>
        ContentKey.AreRelated(one.File.Key!, other.File.Key!)
        && !one.File.FirstDigest.DiffersFrom(other.File.FirstDigest)
        && !one.DiffersFrom(other);

    private bool Conflicts(Decision decision)
    {
        if (_names.Contains(decision.File.Name))
        {
            return true;
        }

        if (_changedSources.Count > 0 && decision.Matches.Sources.Any(source => _changedSources.Contains(source.Id)))
        {
            return true;
        }

        var isKnownByContent = dedupe == DedupeRule.Content && decision.File.Key is not null;
        return isKnownByContent && _claimed.Exists(other => MayBeVersions(decision.Comparison, other));
    }
}

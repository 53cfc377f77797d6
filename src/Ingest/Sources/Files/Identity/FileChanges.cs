using Ingest.Sinks.Ledger.Files;
using Ingest.Sources.Files.Hashing;
using Ingest.Sources.Files.Reading;

namespace Ingest.Sources.Files.Identity;

/// <summary>
/// Says what the ledger is to note of an identified file. A path has one row at a time, however often it is looked at.
/// </summary>
internal static class FileChanges
{
    /// <summary>Null if the identification is not final.</summary>
    public static FileChange? For(OpenFile file, LedgerMatches matches, Identification identification)
    {
        var change = ChangeFor(file, matches, identification);
        if (change is not { ReplacedId: null } || matches.Path is not { } path)
        {
            return change;
        }

        var keptId = (change as FileRevisit)?.SourceId ?? (change as FileClaim)?.Existing?.Id;
        var isObsolete = path.SourceId != keptId && (path.IsNote || WasOnlyItsStart(file, matches));
        return isObsolete ? change with { ReplacedId = path.SourceId } : change;
    }

    private static FileChange? ChangeFor(OpenFile file, LedgerMatches matches, Identification identification)
    {
        var path = matches.Path;
        switch (identification)
        {
            case Identification.New(var replaced):
                return Claim(file, source: null) with
                {
                    ReplacedId = replaced?.Id,
                    ReplacesRows = replaced?.RecordCount > 0,
                };
            case Identification.Continues(var source):
                return Claim(file, EarlierEnds.Remember(source));
            case Identification.Repeats(var source, _) when matches.IsHomeOf(source, file.Name):
                return new FileRevisit(file.Name, file.Seen, file.IsSettled, source.Id, source.Id);
            case Identification.Repeats(var source, _):
                return Note(file, path, SourceState.Duplicate, file.InputProblem, source.Id);
            case Identification.Waits(var source, var reason):
                return Note(file, path, SourceState.Waiting, reason, source.Id);
            case Identification.Fails(var reason):
                return Note(file, path, SourceState.Failed, reason, path?.ContentId);
            default:
                return null;
        }
    }

    private static FileClaim Claim(OpenFile file, KnownSource? source) =>
        new(file.Name, file.Seen, source, file.RecordsStart, file.Header.Bytes, file.Key);

    private static FileChange Note(OpenFile file, KnownPath? path, string state, string? problem, long? contentId)
    {
        var isNoted = path is not null && path.State == state && path.Problem == problem && path.ContentId == contentId;
        return isNoted
            ? new FileRevisit(file.Name, file.Seen, file.IsSettled, path!.SourceId, contentId)
            : new FileNote(file.Name, file.Seen, file.IsSettled, state, problem, contentId);
    }

    /// <summary>
    /// A copy that stalled after its header became a source of its own, and has now turned out to be another.
    /// </summary>
    private static bool WasOnlyItsStart(OpenFile file, LedgerMatches matches) =>
        file.Key is not null
        && matches.ByPlace.Any(source =>
            source.Id == matches.Path!.SourceId
            && source is { Length: 0, HolderId: null }
            && source.HeaderHash == file.Header.Hash
        );
}

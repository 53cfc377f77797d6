using Ingest.Sinks.Ledger.Files;
using Ingest.Sources.Files.Loading;

namespace Ingest.Sources.Files.Identity;

/// <summary>
/// Turns verdicts into what the ledger notes. A path has one row at a time, however often its file is looked at.
/// </summary>
internal static class FileChanges
{
    /// <summary>Null for a verdict that is not final.</summary>
    public static FileChange? For(OpenFile file, Evidence evidence, Verdict verdict)
    {
        var path = evidence.Path;
        var change = verdict switch
        {
            Verdict.New(var replaced) => Claim(file, null) with { ReplacedId = replaced?.Id },
            Verdict.Continues(var source) => Claim(file, EarlierEnds.Remember(source)),
            Verdict.Repeats(var source, _) when evidence.IsHomeOf(source, file.Name) => new FileRevisit(
                file.Name,
                file.Seen,
                file.IsSettled,
                source.Id,
                source.Id
            ),
            Verdict.Repeats(var source, _) => Note(file, path, SourceState.Duplicate, file.InputProblem, source.Id),
            Verdict.Waits(var source, var reason) => Note(file, path, SourceState.Waiting, reason, source.Id),
            Verdict.Fails(var reason) => Note(file, path, SourceState.Failed, reason, path?.ContentId),
            _ => null,
        };

        var keptId = (change as FileRevisit)?.SourceId ?? (change as FileClaim)?.Existing?.Id;
        var isObsolete =
            path is not null && path.SourceId != keptId && (path.IsNote || WasOnlyItsStart(file, evidence));
        return change is { ReplacedId: null } && isObsolete ? change with { ReplacedId = path!.SourceId } : change;
    }

    private static FileClaim Claim(OpenFile file, KnownSource? source) =>
        new(file.Name, file.Seen, source, file.RecordsStart, file.Header, file.Key);

    private static FileChange Note(OpenFile file, KnownPath? path, string state, string? problem, long? contentId) =>
        path is not null && (path.State, path.Problem, path.ContentId) == (state, problem, contentId)
            ? new FileRevisit(file.Name, file.Seen, file.IsSettled, path.SourceId, contentId)
            : new FileNote(file.Name, file.Seen, file.IsSettled, state, problem, contentId);

    /// <summary>
    /// A copy that stalled after its header became a source of its own, and has now turned out to be another.
    /// </summary>
    private static bool WasOnlyItsStart(OpenFile file, Evidence evidence) =>
        file.Key is not null
        && evidence.ByPlace.Any(source =>
            source.Id == evidence.Path!.SourceId
            && source is { Length: 0, HolderId: null }
            && source.HeaderHash == file.HeaderHash
        );
}

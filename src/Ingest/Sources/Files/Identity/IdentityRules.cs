using Ingest.Formats.Inputs;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sinks.Rows;

namespace Ingest.Sources.Files.Identity;

/// <summary>Decides what a file is: the table in docs/internals/guarantees.md. It reads nothing and changes nothing.</summary>
/// <param name="isHeld">Whether someone may still be adding to a source.</param>
internal sealed class IdentityRules(TablePlan plan, FileLoadOptions options, Func<KnownSource, bool> isHeld)
{
    private const string WayOn = "If it is a different file, load it with --dedupe name-and-content.";

    public Verdict Decide(FileComparison comparison, Evidence evidence)
    {
        var verdict = Identify(comparison, evidence);
        if (options.MaxRejectShare is not { } limit || verdict is not (Verdict.New or Verdict.Continues))
        {
            return verdict;
        }

        var source = (verdict as Verdict.Continues)?.Source;
        if (comparison.File.Trial is not { } trial || trial.StoredLength != (source?.Length ?? 0))
        {
            return new Verdict.NeedsTrial(source);
        }

        return trial.FindFailure(source, limit) is { } failure ? new Verdict.Fails(failure) : verdict;
    }

    private Verdict Identify(FileComparison comparison, Evidence evidence)
    {
        var file = comparison.File;
        if (file.Failure is { } failure)
        {
            return new Verdict.Fails(failure);
        }

        // A match covers at least one whole record, unless the source has none and was at this place.
        var byPlace = evidence
            .ByPlace.Except(evidence.UnderOtherHeader)
            .Where(source => source.Length > 0 && file.Key is not null)
            .Where(source => FollowsPlace || source.HeaderHash == file.HeaderHash)
            .ToList();
        foreach (var source in byPlace)
        {
            if (DecideByPlace(comparison, evidence, source) is { } verdict)
            {
                return verdict;
            }
        }

        if (evidence.UnsurveyedCrowd is { } crowd)
        {
            return new Verdict.NeedsSurvey(crowd);
        }

        // While a copy with a rewritten header is under way, it is shorter than its source and has no key in common
        // with it.
        // So is a file whose header alone was rewritten, if a longer version has been loaded from elsewhere.
        var longer = byPlace.Where(source =>
            !file.Request.IsComplete || comparison.Compare(source) == Likeness.Shorter
        );
        List<KnownSource> candidates = [.. evidence.ByKey.Concat(longer).DistinctBy(source => source.Id)];
        return DecideByContent(comparison, candidates)
            ?? DecideWithoutRecords(comparison, evidence)
            ?? DecideByMovedStart(comparison, evidence)
            ?? new Verdict.New();
    }

    /// <summary>
    /// Hashes count from the first record, so a layout that moves it would make a known file look new.
    /// </summary>
    private Verdict? DecideByMovedStart(FileComparison comparison, Evidence evidence)
    {
        var start = comparison.File.RecordsStart;
        foreach (var source in evidence.ByPlace.Where(source => source.Length > 0 && source.RecordsStart != start))
        {
            switch (comparison.IsCutElsewhere(source))
            {
                case null:
                    return new Verdict.NeedsReadingAsCut(source);
                case true when isHeld(source):
                    return new Verdict.Held(source);
                case true when source.RecordCount == 0:
                    return new Verdict.New(Replaces: source);
                case true:
                    return new Verdict.Fails(
                        $"it was loaded with records that start at byte {source.RecordsStart}, and now they start at "
                            + $"byte {start}, so it would be stored twice. "
                            + "To replace its rows, run 'ingest forget' on it "
                            + "and load it again. To keep both, load it into another schema."
                    );
            }
        }

        return null;
    }

    /// <summary>
    /// Records that read other parts of their file change with those parts, and so does a file that is one record.
    /// </summary>
    private bool FollowsPlace => HasRecordStream && !plan.Read.NeedsRandomAccess;

    /// <summary>
    /// Where each line is a message, even a layout that repeats nothing reads one record after another.
    /// </summary>
    private bool HasRecordStream =>
        plan.Read.HasRecordStream || options.Input.Text is TextForm.HexLines or TextForm.Base64Lines;

    private Verdict? DecideByPlace(FileComparison comparison, Evidence evidence, KnownSource source)
    {
        if (isHeld(source) && !options.TakesOver)
        {
            return new Verdict.Held(source);
        }

        if (comparison.Compare(source) is not { } likeness)
        {
            return new Verdict.NeedsReading([source]);
        }

        if (!FileComparison.HasAllRecords(likeness) || (!FollowsPlace && !IsVersion(likeness, source)))
        {
            return null;
        }

        if (likeness == Likeness.OtherEnding && evidence.RowsUseEnding)
        {
            return null;
        }

        // A copy from before the header was rewritten must not bring the old header back.
        var isOldCopy = evidence.Path?.SourceId != source.Id && evidence.ByKey.Any(other => other.Id == source.Id);
        return Adopt(
            comparison,
            source,
            likeness,
            hasNewHeader: source.HeaderHash != comparison.File.HeaderHash && !isOldCopy
        );
    }

    private Verdict? DecideByContent(FileComparison comparison, List<KnownSource> candidates)
    {
        var compared = candidates
            .Where(source => source.Length > 0)
            .Select(source => (Source: source, Likeness: comparison.Compare(source)))
            .ToList();
        if (compared.Any(pair => pair.Likeness is null))
        {
            return new Verdict.NeedsReading([
                .. compared.Where(pair => pair.Likeness is null).Select(pair => pair.Source),
            ]);
        }

        var (version, likeness) = compared
            .Where(pair => IsVersion(pair.Likeness!.Value, pair.Source))
            .OrderByDescending(pair => (pair.Likeness == Likeness.Same, pair.Source.Length))
            .FirstOrDefault();
        if (version is not null)
        {
            return Adopt(comparison, version, likeness!.Value, hasNewHeader: false);
        }

        var longer = compared.FindAll(pair =>
            HasRecordStream && pair.Likeness is (Likeness.Shorter or Likeness.Undecided or Likeness.CutEnding)
        );
        if (
            longer
                .Select(pair => pair.Source)
                .Concat(candidates.Where(source => source.Length == 0))
                .FirstOrDefault(isHeld) is
            { } held
        )
        {
            return new Verdict.Held(held);
        }

        return DecideShorter(
            comparison,
            [.. longer.Select(pair => (pair.Source, Settle(comparison, pair.Source, pair.Likeness!.Value)))]
        );
    }

    private static Likeness? Settle(FileComparison comparison, KnownSource source, Likeness likeness) =>
        likeness == Likeness.Shorter || comparison.Length == source.Length
            ? Likeness.Shorter
            : comparison.CompareByCopy(source);

    private static Verdict? DecideShorter(
        FileComparison comparison,
        List<(KnownSource Source, Likeness? Likeness)> longer
    )
    {
        if (longer.Find(pair => pair.Likeness == Likeness.Shorter).Source is { } whole)
        {
            return whole.StoredLength >= Math.Min(comparison.Length!.Value, whole.Length)
                ? new Verdict.Repeats(whole, IsShorter: true)
                : new Verdict.Waits(
                    whole,
                    $"it is the start of {whole.Name}, whose load was interrupted. Load that file again to finish it."
                );
        }

        if (longer.Any(pair => pair.Likeness is null))
        {
            return new Verdict.NeedsCopies([
                .. longer.Where(pair => pair.Likeness is null).Select(pair => pair.Source),
            ]);
        }

        return longer.Find(pair => pair.Likeness == Likeness.Undecided).Source is { } source
            ? new Verdict.Waits(
                source,
                $"it may be a shorter version of {source.Name}, such as a copy under way: "
                    + "it ends between two stored hashes, "
                    + $"and that file is no longer there to compare with. {WayOn}"
            )
            : null;
    }

    /// <summary>
    /// A source has no records if its file was only a header so far, or if its load was killed before the first commit.
    /// </summary>
    private Verdict? DecideWithoutRecords(FileComparison comparison, Evidence evidence)
    {
        var file = comparison.File;
        var isOtherFile = evidence.Path?.Seen.Node is { } node && file.Seen?.Node is { } own && node != own;
        var source = evidence
            .ByPlace.Where(source => !isOtherFile || (source.HeaderHash ?? file.HeaderHash) == file.HeaderHash)
            .Concat(evidence.ByKey)
            .FirstOrDefault(source => source.Length == 0);
        return source is null ? null
            : comparison.Compare(source) is { } likeness
                ? Adopt(comparison, source, likeness, hasNewHeader: source.HeaderHash != file.HeaderHash)
            : new Verdict.NeedsReading([source]);
    }

    /// <summary>
    /// Whether content alone makes the file the source, or a longer version. A footer moves as records are added.
    /// </summary>
    private bool IsVersion(Likeness likeness, KnownSource source) =>
        likeness switch
        {
            Likeness.Same => true,
            Likeness.Longer => HasRecordStream,
            Likeness.LongerEnding => FollowsPlace && source.Ending.TailLength == 0,
            _ => false,
        };

    private static bool HasAllBytes(Likeness likeness) => likeness is Likeness.Same or Likeness.Longer;

    private Verdict Adopt(FileComparison comparison, KnownSource source, Likeness likeness, bool hasNewHeader)
    {
        var isMended = source.Problem is not null && comparison.File.InputProblem is null;
        if (isHeld(source))
        {
            return new Verdict.Held(source);
        }

        var hasOnlyBadBytes =
            source is { IsFinished: true, RecordCount: 0 } && source.Length + source.Ending.TailLength > 0;
        if (hasOnlyBadBytes && HasAllBytes(likeness) && source.LayoutFingerprint != plan.Layout.Fingerprint)
        {
            return new Verdict.New(Replaces: source);
        }

        return likeness == Likeness.Same && source.IsFinished && !hasNewHeader && !isMended
            ? new Verdict.Repeats(source)
            : new Verdict.Continues(comparison.Reopen(source));
    }
}

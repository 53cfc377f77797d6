using Ingest.Formats.Inputs;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sinks.Rows;
using Ingest.Sources.Files.Comparing;
using Ingest.Sources.Files.Requests;

namespace Ingest.Sources.Files.Identity;

/// <summary>
/// Decides what a file is: the table in docs/internals/guarantees.md. It reads nothing and changes nothing. Each of its
/// steps gives null to leave the file to the next.
/// </summary>
/// <param name="isBusy">Whether someone may still be adding to a source.</param>
internal sealed class IdentityRules(TablePlan plan, FileLoadOptions options, Func<KnownSource, bool> isBusy)
{
    /// <summary>
    /// Whether a file at a known place stays its source when its header or footer changes. Records that read other
    /// parts of their file change with those parts, and so does a file that is one record.
    /// </summary>
    private bool FollowsPlace => HasRecordStream && !plan.Read.NeedsRandomAccess;

    /// <summary>Where each line is a message, even a layout that repeats nothing reads many records.</summary>
    private bool HasRecordStream =>
        plan.Read.HasRecordStream || options.Input.Text is TextForm.HexLines or TextForm.Base64Lines;

    public Identification Decide(FileComparison comparison, LedgerMatches matches)
    {
        var identification = Identify(comparison, matches);
        var wouldLoad = identification is Identification.New or Identification.Continues;
        if (!wouldLoad || options.MaxRejectShare is not { } limit)
        {
            return identification;
        }

        var source = (identification as Identification.Continues)?.Source;
        if (comparison.Trial is not { } trial || trial.StoredLength != (source?.Length ?? 0))
        {
            return new Identification.NeedsRejectTrial(source);
        }

        return trial.FindFailure(source, limit) is { } failure ? new Identification.Fails(failure) : identification;
    }

    private Identification Identify(FileComparison comparison, LedgerMatches matches)
    {
        var file = comparison.File;
        if (file.Failure is { } failure)
        {
            return new Identification.Fails(failure);
        }

        // A match covers at least one whole record, unless the source has none and was at this place.
        var byPlace = matches
            .ByPlace.Except(matches.UnderOtherHeader)
            .Where(source => source.Length > 0 && file.Key is not null)
            .Where(source => FollowsPlace || source.HeaderHash == file.Header.Hash)
            .ToList();
        foreach (var source in byPlace)
        {
            if (DecideByPlace(comparison, matches, source) is { } identification)
            {
                return identification;
            }
        }

        if (DecideByFilledHeader(comparison, matches) is { } replacement)
        {
            return replacement;
        }

        if (matches.UncomparedGroup is { } group)
        {
            return new Identification.NeedsProfile(group);
        }

        // While a copy with a rewritten header is under way, it is shorter than its source and has no key in common
        // with it. So is a file whose header alone was rewritten, if a longer version has been loaded from elsewhere.
        var longer = byPlace.Where(MayBeLonger);
        List<KnownSource> candidates = [.. matches.ByKey.Concat(longer).DistinctBy(source => source.Id)];
        return DecideByContent(comparison, candidates)
            ?? DecideWithoutRecords(comparison, matches)
            ?? DecideByMovedStart(comparison, matches)
            ?? new Identification.New();

        bool MayBeLonger(KnownSource source) =>
            !file.Request.IsComplete || comparison.Compare(source) == Likeness.Shorter;
    }

    private Identification? DecideByPlace(FileComparison comparison, LedgerMatches matches, KnownSource source)
    {
        if (isBusy(source) && !options.TakesOver)
        {
            return new Identification.Busy(source);
        }

        if (comparison.Compare(source) is not { } likeness)
        {
            return new Identification.NeedsReading([source]);
        }

        var isSource = FileComparison.HasAllRecords(likeness) && (FollowsPlace || IsVersion(likeness, source));
        var hasOtherRows = likeness == Likeness.OtherEnding && matches.RowsUseEnding;
        if (!isSource || hasOtherRows)
        {
            return null;
        }

        // A copy from before the header was rewritten must not bring the old header back.
        var isOldCopy = matches.Path?.SourceId != source.Id && matches.ByKey.Any(other => other.Id == source.Id);
        var hasNewHeader = source.HeaderHash != comparison.File.Header.Hash && !isOldCopy;
        return Adopt(comparison, source, likeness, hasNewHeader);
    }

    /// <summary>Rows from before the writer filled in the header give way to the same rows, complete.</summary>
    private Identification? DecideByFilledHeader(FileComparison comparison, LedgerMatches matches)
    {
        // Another layout may have rows in tables that this one does not know.
        var source = matches.UnderBlankHeader.FirstOrDefault(blank =>
            blank.LayoutFingerprint == plan.Layout.Fingerprint
        );
        if (source is null || !FollowsPlace)
        {
            return null;
        }

        if (isBusy(source))
        {
            return new Identification.Busy(source);
        }

        if (comparison.Compare(source) is not { } likeness)
        {
            return new Identification.NeedsReading([source]);
        }

        return FileComparison.HasAllRecords(likeness) ? new Identification.New(Replaces: source) : null;
    }

    private Identification? DecideByContent(FileComparison comparison, List<KnownSource> candidates)
    {
        List<(KnownSource Source, Likeness Likeness)> compared = [];
        List<KnownSource> unread = [];
        foreach (var source in candidates.Where(source => source.Length > 0))
        {
            if (comparison.Compare(source) is { } likeness)
            {
                compared.Add((source, likeness));
            }
            else
            {
                unread.Add(source);
            }
        }

        if (unread.Count > 0)
        {
            return new Identification.NeedsReading(unread);
        }

        var best = compared
            .Where(pair => IsVersion(pair.Likeness, pair.Source))
            .OrderByDescending(pair => (pair.Likeness == Likeness.Same, pair.Source.Length))
            .FirstOrDefault();
        if (best.Source is not null)
        {
            return Adopt(comparison, best.Source, best.Likeness, hasNewHeader: false);
        }

        var longer = compared.FindAll(pair => MayBeStart(pair.Likeness));
        var withoutRecords = candidates.Where(source => source.Length == 0);
        var busy = longer.Select(pair => pair.Source).Concat(withoutRecords).FirstOrDefault(isBusy);
        return busy is null ? ShorterFileRules.Decide(comparison, longer) : new Identification.Busy(busy);
    }

    /// <summary>
    /// A source has no records if its file was only a header so far, or if its load was killed before the first commit.
    /// </summary>
    private Identification? DecideWithoutRecords(FileComparison comparison, LedgerMatches matches)
    {
        var file = comparison.File;
        var isOtherFile = matches.Path?.Seen.Node is { } node && file.Seen?.Node is { } own && node != own;
        var source = matches
            .ByPlace.Where(source => !isOtherFile || source.HeaderHash is null || source.HeaderHash == file.Header.Hash)
            .Concat(matches.ByKey)
            .FirstOrDefault(source => source.Length == 0);
        if (source is null)
        {
            return null;
        }

        if (comparison.Compare(source) is not { } likeness)
        {
            return new Identification.NeedsReading([source]);
        }

        return Adopt(comparison, source, likeness, hasNewHeader: source.HeaderHash != file.Header.Hash);
    }

    /// <summary>Hashes count from the first record, so a layout that moves it makes a known file look new.</summary>
    private Identification? DecideByMovedStart(FileComparison comparison, LedgerMatches matches)
    {
        var start = comparison.File.RecordsStart;
        foreach (var source in matches.ByPlace.Where(source => source.Length > 0 && source.RecordsStart != start))
        {
            switch (comparison.MatchesShifted(source))
            {
                case null:
                    return new Identification.NeedsShiftedReading(source);
                case true when isBusy(source):
                    return new Identification.Busy(source);
                case true when source.RecordCount == 0:
                    return new Identification.New(Replaces: source);
                case true:
                    return new Identification.Fails(
                        $"it was loaded with records that start at byte {source.RecordsStart}, and now they start at "
                            + $"byte {start}, so it would be stored twice. To replace its rows, run 'ingest forget' "
                            + "on it and load it again. To keep both, load it into another schema."
                    );
            }
        }

        return null;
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

    private bool MayBeStart(Likeness likeness) =>
        HasRecordStream && likeness is Likeness.Shorter or Likeness.Undecided or Likeness.CutEnding;

    /// <summary>Says what is left to do for a file that is known to be the source.</summary>
    private Identification Adopt(FileComparison comparison, KnownSource source, Likeness likeness, bool hasNewHeader)
    {
        if (isBusy(source))
        {
            return new Identification.Busy(source);
        }

        var hasOnlyBadBytes =
            source is { IsFinished: true, RecordCount: 0 } && source.Length + source.Ending.TailLength > 0;
        var hasAllBytes = likeness is Likeness.Same or Likeness.Longer;
        if (hasOnlyBadBytes && hasAllBytes && source.LayoutFingerprint != plan.Layout.Fingerprint)
        {
            return new Identification.New(Replaces: source);
        }

        var isMended = source.Problem is not null && comparison.File.InputProblem is null;
        var isUnchanged = likeness == Likeness.Same && source.IsFinished && !hasNewHeader && !isMended;
        return isUnchanged
            ? new Identification.Repeats(source)
            : new Identification.Continues(comparison.Reopen(source));
    }
}

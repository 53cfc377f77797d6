using Ingest.Formats.Inputs;
using Ingest.Parsers.Analysis;
using Ingest.Parsers.Inputs;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sinks.Rows;
using Ingest.Sources.Files.Loading;

namespace Ingest.Sources.Files.Identity;

/// <summary>
/// All that has been learnt of how one file stands to known sources, so that deciding again needs no reading again.
/// </summary>
/// <param name="mayRunToEnd">The layout has a record that may stop only because its input does.</param>
internal sealed class FileComparison(TablePlan plan, OpenFile file, bool mayRunToEnd)
{
    private readonly ContentComparer _whole = new(file.Input, file.RecordsStart);

    /// <summary>
    /// A copy under way into a preallocated file is a shorter version, though its zeros make it look different.
    /// </summary>
    private readonly ContentComparer? _written = file.WrittenEnd is { } end
        ? new(new InputPrefix(file.Input, end), file.RecordsStart)
        : null;

    private readonly Dictionary<long, Likeness> _byCopy = [];
    private readonly Dictionary<long, bool> _isCutElsewhere = [];

    /// <summary>
    /// By a source's length: the content before the file's record that reaches across it, if one does.
    /// </summary>
    private readonly Dictionary<long, KnownContent?> _beforeOpenRecord = [];

    private bool? _isOneRecord;

    public OpenFile File => file;

    public Survey? Survey { get; private set; }

    /// <summary>The length after the header, known for any file that was found shorter than a source.</summary>
    public long? Length => (_written ?? _whole).Length;

    private bool HasOpenEnds => mayRunToEnd && plan.Read.HasRecordStream && file.Input.Messages is null;

    private bool HasEnding => plan.Read.Use.HasPositionedParts || plan.Read.Records.HasFooter();

    public static bool HasAllRecords(Likeness likeness) =>
        likeness is not (Likeness.Different or Likeness.Shorter or Likeness.Undecided);

    public Guid? HashAt(long length) => _whole.HashAt(length);

    /// <summary>Null if the answer needs <see cref="Read"/> first.</summary>
    public Likeness? Compare(KnownSource source)
    {
        var likeness = CompareBytes(source);
        if (MayGoOnWithRecord(source, likeness))
        {
            if (!_beforeOpenRecord.TryGetValue(source.Length, out var before))
            {
                return null;
            }

            // A record that runs to the end of its input makes that input one record, of which there is no version.
            return before is { Length: 0 } ? Likeness.Different : likeness;
        }

        if (MayBeOneRecord(likeness) && _isOneRecord is not false)
        {
            return _isOneRecord is null ? null : Likeness.Different;
        }

        return likeness;
    }

    /// <summary>
    /// The source with its last record taken back, if the file goes on with that record; else as it is.
    /// </summary>
    public KnownSource Reopen(KnownSource source) =>
        MayGoOnWithRecord(source, CompareBytes(source))
        && _beforeOpenRecord.GetValueOrDefault(source.Length) is { } before
            ? source.TakeBackAfter(before, ContentDigest.Of(source).Hash)
            : source;

    /// <summary>What comparing with the source's own bytes showed; null if that has not been tried.</summary>
    public Likeness? CompareByCopy(KnownSource source) =>
        _byCopy.TryGetValue(source.Id, out var likeness) ? likeness : Survey?.Crowd.CompareShorter(Survey, source);

    /// <summary>
    /// Whether the file is the source, read by a layout whose records start elsewhere. Null until it is read.
    /// </summary>
    public bool? IsCutElsewhere(KnownSource source) =>
        _isCutElsewhere.TryGetValue(source.Id, out var isCut) ? isCut : null;

    /// <param name="mayBeOpen">False if the source was last read while it grew, when no record runs to the end.</param>
    public void SkipOver(KnownSource source, bool mayBeOpen)
    {
        _whole.SkipOver(ContentDigest.Of(source));
        if (!mayBeOpen)
        {
            _beforeOpenRecord[source.Length] = null;
        }
    }

    public void Read(IReadOnlyList<KnownSource> sources, CancellationToken cancellation)
    {
        _whole.Read(sources, null, cancellation);
        _written?.Read(sources.Where(source => CompareBytes(source) is null), null, cancellation);
        foreach (var source in sources.Where(source => Compare(source) is null))
        {
            if (MayGoOnWithRecord(source, CompareBytes(source)))
            {
                _beforeOpenRecord[source.Length] = FindContentBeforeOpenRecord(source.Length, cancellation);
            }
            else if (MayBeOneRecord(CompareBytes(source)))
            {
                _isOneRecord = OpenRecord.IsWholeInput(plan, file.Input, file.FirstBatch, cancellation);
            }
        }
    }

    public void ReadAsCut(KnownSource source, CancellationToken cancellation)
    {
        var header = new ContentHasher();
        var hasItsHeader = header.ReadUpTo(source.RecordsStart, file.Input, 0) && header.Hash == source.HeaderHash;
        _isCutElsewhere[source.Id] = hasItsHeader && CompareWhole(file.Input, source, null, cancellation) is not null;
    }

    public void TakeSurvey(Crowd crowd, CancellationToken cancellation)
    {
        var digest = _whole.ReadAll(crowd.Lengths, cancellation);
        if (Survey?.Crowd != crowd)
        {
            Survey = new Survey(crowd, digest, crowd.FindPlace(file.Input, file.RecordsStart, digest.Length));
        }
    }

    /// <summary>Whether surveys show that neither file is a version of the other.</summary>
    public bool DiffersFrom(FileComparison other)
    {
        if (Survey is not { } own || other.Survey is not { } theirs)
        {
            return false;
        }

        // A footer moves as records are added, so a difference in the shorter file may lie in that.
        var isComparable = own.Digest.Length == theirs.Digest.Length || !HasEnding;
        var diverges = own.Crowd == theirs.Crowd && own.Place.Excludes(theirs.Place);
        return isComparable && (diverges || own.Digest.DiffersFrom(theirs.Digest));
    }

    /// <summary>Where the stored hashes cannot tell, a file that still holds the source's content can.</summary>
    public Likeness ReadCopies(
        KnownSource source,
        IEnumerable<string> paths,
        InputOptions options,
        CancellationToken cancellation
    )
    {
        var length = Length!.Value;
        var hash = paths
            .Where(path => path != file.Name && Path.IsPathRooted(path) && FileStatus.Of(path) is { IsRegular: true })
            .Select(path => HashOfCopy(path, source, length, options, cancellation))
            .FirstOrDefault(found => found is not null);
        return _byCopy[source.Id] =
            hash is null ? Likeness.Undecided
            : hash == (_written ?? _whole).HashAt(length) ? Likeness.Shorter
            : Likeness.Different;
    }

    /// <returns>Null unless the input has all of the source's records, where the source has them.</returns>
    private static ContentComparer? CompareWhole(
        Input input,
        KnownSource source,
        long? alsoAt,
        CancellationToken cancellation
    )
    {
        var comparer = new ContentComparer(input, source.RecordsStart);
        comparer.Read([source], alsoAt, cancellation);
        var hasAll = comparer.Compare(source) is { } likeness && HasAllRecords(likeness);
        return hasAll && !input.HasChanged ? comparer : null;
    }

    private Likeness? CompareBytes(KnownSource source)
    {
        if (ContentDigest.Of(source).DiffersFrom(file.FirstDigest))
        {
            return Likeness.Different;
        }

        var likeness = _whole.Compare(source);
        return _written is null || likeness is null || HasAllRecords(likeness.Value)
            ? likeness
            : _written.Compare(source);
    }

    private bool MayGoOnWithRecord(KnownSource source, Likeness? likeness) =>
        HasOpenEnds && likeness == Likeness.Longer && source is { Length: > 0, Ending.Length: 0, IsFinished: true };

    private bool MayBeOneRecord(Likeness? likeness) =>
        HasOpenEnds && likeness is (Likeness.Shorter or Likeness.Undecided);

    private KnownContent? FindContentBeforeOpenRecord(long length, CancellationToken cancellation)
    {
        if (OpenRecord.Across(file.RecordsStart + length, plan, file.Input, cancellation) is not { Index: >= 0 } start)
        {
            return null;
        }

        var hasher = new ContentHasher();
        hasher.ReadUpTo(start.Offset - file.RecordsStart, file.Input, file.RecordsStart);
        return hasher.ToDigest().ToStored(start.Index);
    }

    private Guid? HashOfCopy(
        string path,
        KnownSource source,
        long length,
        InputOptions options,
        CancellationToken cancellation
    )
    {
        try
        {
            using var input = Input.Open(RawPaths.OpenRead(path), options);
            var hash = CompareWhole(input, source, length, cancellation)?.HashAt(length);
            if (hash is not null)
            {
                Survey?.Crowd.LearnFromCopy(source, input);
            }

            return hash;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}

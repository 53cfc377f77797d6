using Ingest.Formats.Inputs;
using Ingest.Parsers.Analysis;
using Ingest.Parsers.Inputs;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sinks.Rows;
using Ingest.Sources.Files.Hashing;
using Ingest.Sources.Files.Reading;

namespace Ingest.Sources.Files.Comparing;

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
    private readonly Dictionary<long, bool> _matchesShifted = [];

    /// <summary>
    /// By a source's length: the content before the file's record that reaches across it, if one does.
    /// </summary>
    private readonly Dictionary<long, KnownContent?> _beforeOpenRecord = [];

    private bool? _isOneRecord;

    public OpenFile File => file;

    public ContentProfile? Profile { get; private set; }

    /// <summary>The latest trial of how much of it would be rejected.</summary>
    public RejectTrial? Trial { get; set; }

    /// <summary>The length after the header, known for any file that was found shorter than a source.</summary>
    public long? Length => WrittenPart.Length;

    private ContentComparer WrittenPart => _written ?? _whole;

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
    public KnownSource Reopen(KnownSource source)
    {
        var mayGoOn = MayGoOnWithRecord(source, CompareBytes(source));
        if (mayGoOn && _beforeOpenRecord.GetValueOrDefault(source.Length) is { } before)
        {
            return source.TakeBackAfter(before, ContentDigest.Of(source).Hash);
        }

        return source;
    }

    /// <summary>What comparing with the source's own bytes showed; null if that has not been tried.</summary>
    public Likeness? CompareByCopy(KnownSource source) =>
        _byCopy.TryGetValue(source.Id, out var likeness) ? likeness : Profile?.Group.CompareShorter(Profile, source);

    /// <summary>
    /// Whether the file is the source, read by a layout whose records start elsewhere. Null until
    /// <see cref="ReadShifted"/> has been called.
    /// </summary>
    public bool? MatchesShifted(KnownSource source) =>
        _matchesShifted.TryGetValue(source.Id, out var matches) ? matches : null;

    /// <summary>Trusts that the file starts with the source's records if the last of them are there.</summary>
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
        _whole.Read(sources, cancellation);
        _written?.Read(sources.Where(source => CompareBytes(source) is null), cancellation);
        foreach (var source in sources.Where(source => Compare(source) is null))
        {
            if (MayGoOnWithRecord(source, CompareBytes(source)))
            {
                _beforeOpenRecord[source.Length] = FindContentBeforeOpenRecord(source.Length, cancellation);
            }
            else if (MayBeOneRecord(CompareBytes(source)))
            {
                _isOneRecord = OpenEndedRecord.IsWholeInput(plan, file, cancellation);
            }
        }
    }

    public void ReadShifted(KnownSource source, CancellationToken cancellation)
    {
        var header = new ContentHasher();
        var hasItsHeader =
            header.ReadUpTo(source.RecordsStart, file.Input, recordsStart: 0) && header.Hash == source.HeaderHash;
        _matchesShifted[source.Id] = hasItsHeader && CompareWhole(file.Input, source, cancellation) is not null;
    }

    public void ReadProfile(AlikeSources group, CancellationToken cancellation)
    {
        var digest = _whole.ReadAll(group.Lengths, cancellation);
        if (Profile?.Group != group)
        {
            Profile = new ContentProfile(group, digest, group.AddContent(file.Input, file.RecordsStart, digest.Length));
        }
    }

    /// <summary>Whether profiles show that neither file is a version of the other.</summary>
    public bool DiffersFrom(FileComparison other)
    {
        if (Profile is not { } own || other.Profile is not { } theirs)
        {
            return false;
        }

        // A footer moves as records are added, so a difference in the shorter file may lie in that.
        var isComparable = own.Digest.Length == theirs.Digest.Length || !HasEnding;
        var diverges = own.Group == theirs.Group && own.Node.DivergesFrom(theirs.Node);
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
        var likeness = Likeness.Undecided;
        foreach (var path in paths.Where(CanBeCopy))
        {
            if (HashOfCopy(path, source, length, options, cancellation) is { } hash)
            {
                likeness = hash == WrittenPart.HashAt(length) ? Likeness.Shorter : Likeness.Different;
                break;
            }
        }

        _byCopy[source.Id] = likeness;
        return likeness;

        bool CanBeCopy(string path) => path != file.Name && file.Request.Store.StatusOf(path) is { CanSeek: true };
    }

    /// <returns>Null unless the input has all of the source's records, where the source has them.</returns>
    private static ContentComparer? CompareWhole(
        Input input,
        KnownSource source,
        CancellationToken cancellation,
        long? alsoAt = null
    )
    {
        var comparer = new ContentComparer(input, source.RecordsStart);
        comparer.Read([source], cancellation, alsoAt);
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
        if (_written is not null && likeness is { } whole && !HasAllRecords(whole))
        {
            return _written.Compare(source);
        }

        return likeness;
    }

    private bool MayGoOnWithRecord(KnownSource source, Likeness? likeness) =>
        HasOpenEnds && likeness == Likeness.Longer && source is { Length: > 0, Ending.Length: 0, IsFinished: true };

    private bool MayBeOneRecord(Likeness? likeness) =>
        HasOpenEnds && likeness is (Likeness.Shorter or Likeness.Undecided);

    private KnownContent? FindContentBeforeOpenRecord(long length, CancellationToken cancellation)
    {
        var found = OpenEndedRecord.FindAcross(file.RecordsStart + length, plan, file.Input, cancellation);
        if (found is not { Index: >= 0 } start)
        {
            return null;
        }

        var hasher = new ContentHasher();
        hasher.ReadUpTo(start.Offset - file.RecordsStart, file.Input, file.RecordsStart);
        return hasher.ToDigest().ToStored(start);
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
            using var input = file.Request.Store.OpenContent(path, options);
            var hash = CompareWhole(input, source, cancellation, alsoAt: length)?.HashAt(length);
            if (hash is not null)
            {
                Profile?.Group.LearnFromCopy(source, input);
            }

            return hash;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}

using Ingest.Parsers.Inputs;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sources.Files.Loading;

namespace Ingest.Sources.Files.Identity;

/// <summary>All that has been learnt of how one file stands to known sources, so that deciding again needs no reading again.</summary>
internal sealed class FileComparison(OpenFile file)
{
    private readonly ContentComparer _whole = new(file.Input, file.RecordsStart);

    /// <summary>A copy under way into a preallocated file is a shorter version, though its zeros make it look different.</summary>
    private readonly ContentComparer? _written = file.WrittenEnd is { } end ? new(new WrittenPart(file.Input, end), file.RecordsStart) : null;

    private readonly Dictionary<long, Likeness> _byCopy = [];

    public OpenFile File => file;

    /// <summary>The length after the header, known for any file that was found shorter than a source.</summary>
    public long? Length => (_written ?? _whole).Length;

    public static bool HasAllRecords(Likeness likeness) => likeness is not (Likeness.Different or Likeness.Shorter or Likeness.Undecided);

    /// <summary>Null if the answer needs <see cref="Read"/> first.</summary>
    public Likeness? Compare(KnownSource source)
    {
        if (ContentDigest.Of(source).DiffersFrom(file.FirstDigest))
        {
            return Likeness.Different;
        }

        var likeness = _whole.Compare(source);
        return _written is null || likeness is null || HasAllRecords(likeness.Value) ? likeness : _written.Compare(source);
    }

    /// <summary>What comparing with the source's own file showed; null if that has not been tried.</summary>
    public Likeness? CompareByCopy(KnownSource source) => _byCopy.TryGetValue(source.Id, out var likeness) ? likeness : null;

    public void SkipOver(KnownSource source) => _whole.SkipOver(ContentDigest.Of(source));

    public void Read(IReadOnlyList<KnownSource> sources, CancellationToken cancellation)
    {
        _whole.Read(sources, null, cancellation);
        _written?.Read(sources.Where(source => Compare(source) is null), null, cancellation);
    }

    /// <summary>Where the stored hashes cannot tell, a file that still holds the source's content can.</summary>
    public Likeness ReadCopies(KnownSource source, IEnumerable<string> paths, InputOptions options, CancellationToken cancellation)
    {
        var length = Length!.Value;
        var hash = paths
            .Where(path => path != file.Name && Path.IsPathRooted(path) && FileStatus.Of(path) is { IsRegular: true })
            .Select(path => HashOfCopy(path, source, length, options, cancellation))
            .FirstOrDefault(found => found is not null);
        return _byCopy[source.Id] = hash is null ? Likeness.Undecided : hash == (_written ?? _whole).HashAt(length) ? Likeness.Shorter : Likeness.Different;
    }

    private static Guid? HashOfCopy(string path, KnownSource source, long length, InputOptions options, CancellationToken cancellation)
    {
        try
        {
            using var input = Input.Open(RawPaths.OpenRead(path), options);
            var copy = new ContentComparer(input, source.RecordsStart);
            copy.Read([source], length, cancellation);
            return copy.Compare(source) is { } likeness && HasAllRecords(likeness) ? copy.HashAt(length) : null;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}

namespace Ingest.Parsers.Interpreting;

/// <summary>The field that the interpreter is reading, which every data error names.</summary>
internal sealed class PresentPlace
{
    private Place _place;

    /// <summary>Null until the record's first field is reached.</summary>
    private ByteStream? _stream;
    private long _start;

    public void MoveTo(Place place, ByteStream stream) => MoveTo(place, stream, stream.Offset);

    /// <param name="start">Where the field's bytes start. They end where the stream stands when it fails.</param>
    public void MoveTo(Place place, ByteStream stream, long start)
    {
        _place = place;
        _stream = stream;
        _start = start;
    }

    public void Clear() => Restore(default);

    public Bookmark Save() => new(_place, _stream, _start);

    public void Restore(Bookmark saved) => (_place, _stream, _start) = saved;

    public DataException Fail(RejectKind kind, string cause) => Fail(kind, cause, neededEnd: null, isAbsence: false);

    public DataException Invalid(string cause) => Fail(RejectKind.Invalid, cause);

    /// <param name="limitName">What the caller calls the limit.</param>
    public DataException PastLimit(string cause, string limitName) =>
        Fail(RejectKind.Limit, $"{cause}; raise {limitName} if that is expected");

    /// <param name="neededEnd">The offset that the input would have to reach.</param>
    public DataException Truncated(string cause, long neededEnd) =>
        Fail(RejectKind.Truncated, cause, neededEnd, isAbsence: false);

    /// <summary>An expression cannot be computed from the values at hand. An instance is then absent.</summary>
    public DataException Uncomputable(string cause) =>
        Fail(RejectKind.Invalid, cause, neededEnd: null, isAbsence: true);

    public DataException Absent(string what) => Uncomputable($"it uses {what}, which is absent here");

    public DataException Mismatch(Value value) => Uncomputable($"its expression cannot work with {Wording.Of(value)}");

    private DataException Fail(RejectKind kind, string cause, long? neededEnd, bool isAbsence)
    {
        string? path = null;
        ByteRange range = default;
        if (_stream is not null)
        {
            path = _place.ToString();
            range = _stream.Source.Origin ?? new ByteRange(_stream.Source, _start, Math.Max(_start, _stream.Offset));
        }

        return new DataException(kind, cause, path, range.Start, range.Length)
        {
            NeededEnd = neededEnd,
            IsAbsence = isAbsence,
        };
    }

    internal readonly record struct Bookmark(Place Place, ByteStream? Stream, long Start);
}

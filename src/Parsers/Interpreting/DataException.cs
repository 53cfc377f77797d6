namespace Ingest.Parsers.Interpreting;

/// <summary>The data does not fit the layout.</summary>
internal sealed class DataException(RejectKind kind, string cause, string? path, long offset, long byteCount)
    : Exception
{
    public RejectKind Kind { get; } = kind;

    public string Cause { get; } = cause;

    /// <summary>The field that failed, such as <c>frames[12].crc</c>.</summary>
    public string? Path { get; } = path;

    /// <summary>
    /// Where that field starts in the input; inside the output of a <c>process</c>, where its input does.
    /// </summary>
    public long Offset { get; } = offset;

    public long ByteCount { get; } = byteCount;

    /// <summary>Set if the input ended too soon: the offset that it would have to reach for this field.</summary>
    public long? NeededEnd { get; init; }

    /// <summary>An expression used a field that is absent, or a switch case that was not taken.</summary>
    public bool IsAbsence { get; init; }

    public override string Message => string.IsNullOrEmpty(Path) ? Cause : $"field '{Path}' at byte {Offset}: {Cause}";
}

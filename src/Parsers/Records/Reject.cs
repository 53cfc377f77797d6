using Ingest.Parsers.Interpreting;

namespace Ingest.Parsers.Records;

/// <summary>Input bytes that were not loaded. <see cref="Data"/> holds the first of them, up to the cap.</summary>
internal sealed record Reject(RecordKey Key, long ByteCount, RejectKind Kind, string Reason, byte[] Data)
{
    /// <summary>How the reason starts for a message that is cut, or that cannot be trusted.</summary>
    public const string BadMessage = "bad message: ";

    /// <summary>
    /// How the reasons start for bytes that come after the last record. They must never be decoded as more records.
    /// </summary>
    public const string BadFooter = "bad footer: ";
    public const string AfterLastField = "these bytes follow the last field of the layout";

    /// <summary>What a reject takes beside its data and its reason, on its way to being stored too.</summary>
    public const int OverheadBytes = 400;

    public static readonly IComparer<Reject> ByPlace = Comparer<Reject>.Create(
        (left, right) => (left.Key.Offset, left.Key.Position).CompareTo((right.Key.Offset, right.Key.Position))
    );

    /// <summary>The path of the field that failed, if one did.</summary>
    public string? Field { get; init; }

    /// <summary>Where that field starts, from the start of the reject.</summary>
    public long? FieldOffset { get; init; }

    public long? FieldBytes { get; init; }

    /// <summary>For part of a message: the message's header, which decoding the part again needs.</summary>
    public byte[]? MessageHeader { get; init; }

    /// <summary>The context at its start, which decoding it again needs.</summary>
    public ReadContext Context { get; init; }

    /// <summary>The bytes of the input that it counts for, if not <see cref="ByteCount"/>, as within a block.</summary>
    public long? CountedBytes { get; init; }

    /// <summary>About the memory that it takes.</summary>
    public long HeldBytes => OverheadBytes + Data.Length + (sizeof(char) * Reason.Length);

    /// <summary>The reject for a range of bytes that failed, keyed by its byte offset alone.</summary>
    public static Reject For(DataException failure, long start, long end, byte[] data) =>
        new(new RecordKey(0, start), end - start, failure.Kind, failure.Message, data)
        {
            Field = string.IsNullOrEmpty(failure.Path) ? null : failure.Path,
            FieldOffset = failure.Offset >= start ? failure.Offset - start : null,
            FieldBytes = failure.Offset >= start ? failure.ByteCount : null,
        };
}

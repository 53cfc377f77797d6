using Ingest.Parsers.Records;

namespace Ingest.Sinks.Replaying;

/// <summary>Input bytes that the database kept, to be decoded again.</summary>
/// <param name="Handles">What its store needs to remove it: one for each row that it was made of.</param>
internal sealed record StoredPiece(RecordKey Key, byte[] Bytes, string[] Handles)
{
    /// <summary>The header of the message that it is part of, if that was kept.</summary>
    public byte[]? MessageHeader { get; init; }

    public bool IsWholeMessage { get; init; }

    /// <summary>It came after the last record of its input, where a footer would be.</summary>
    public bool FollowsRecords { get; init; }

    /// <summary>Why no layout may read these bytes, as when they are what is left of a line that was cut.</summary>
    public string? Flaw { get; init; }

    /// <summary>The cells of the message columns, if they are known.</summary>
    public byte[]? Cells { get; init; }
}

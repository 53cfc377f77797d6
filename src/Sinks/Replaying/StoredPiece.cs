using Ingest.Parsers.Framing.Contents;
using Ingest.Parsers.Records;

namespace Ingest.Sinks.Replaying;

/// <summary>Input bytes that the database kept, to be decoded again.</summary>
/// <param name="Handles">What its store needs to remove it: one for each row that it was made of.</param>
internal sealed record StoredPiece(RecordKey Key, byte[] Bytes, string[] Handles)
{
    /// <summary>What it counts for in its source's bytes.</summary>
    public long CountedBytes { get; init; } = Bytes.Length;

    /// <summary>The context at its start. It is empty if none was kept.</summary>
    public ReadContext Context { get; init; }

    /// <summary>It is a whole message that no earlier one left state for.</summary>
    public bool StartsAfresh { get; init; }

    /// <summary>It was not taken for damage, so the records after it were read with the state that it left.</summary>
    public bool WasFramed { get; init; }

    /// <summary>It is a row with an unlisted tag, and no reject.</summary>
    public bool IsRow { get; init; }

    /// <summary>It does not simply go on from a piece that it adjoins, nor the next from it.</summary>
    public bool StandsAlone => OverhangFormat.StandsAlone(Context);

    /// <summary>The key of a piece that adjoins it.</summary>
    public RecordKey NextKey =>
        this switch
        {
            { IsWholeMessage: true } => Key with { Offset = Key.Offset + 1 },
            { Key.Position: { } position } => Key with { Position = position + Bytes.Length },
            _ => Key with { Offset = Key.Offset + Bytes.Length },
        };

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

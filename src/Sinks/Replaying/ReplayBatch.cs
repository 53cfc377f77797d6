using Ingest.Parsers.Decoding;
using Ingest.Parsers.Model;
using Ingest.Parsers.Records;
using Ingest.Sinks.Copy;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Rows;

namespace Ingest.Sinks.Replaying;

/// <summary>
/// Stored pieces, and what a corrected layout makes of them. A piece that is no better for it stays as it is.
/// </summary>
internal sealed class ReplayBatch(TablePlan plan, bool holdsRecords)
{
    private const int MaxBytes = 4 << 20;
    private const int MaxPieces = 20_000;

    private readonly Decoders _decoders = new(plan.Read);
    private readonly RowMarks _marks = new();
    private readonly List<(StoredPiece Piece, byte[] Header)> _pieces = [];
    private readonly Table[] _unlistedTables =
    [
        .. plan.Tables.Where(table =>
            table.Kind == TableKind.Record && table.Columns.Any(column => column.Name == Table.RawColumn)
        ),
    ];
    private readonly byte[] _nullCells =
    [
        .. Enumerable.Repeat((byte)0xff, sizeof(int) * plan.Map.Options.MessageColumns.Count),
    ];

    private readonly Dictionary<(long SourceId, long Offset), string> _refusedMessages = [];
    private long _byteCount;
    private int _decodedCount;

    public RowBatch Rows { get; } = plan.CreateRows();

    /// <summary>The pieces that <see cref="Rows"/> replaces.</summary>
    public List<(StoredPiece Piece, DecodeCounts Counts)> Replaced { get; } = [];

    /// <summary>
    /// The pieces that stay, each with why it does not decode. A record whose tag is still unlisted has no reason.
    /// </summary>
    public List<(StoredPiece Piece, string? Reason)> Kept { get; } = [];

    public bool IsFull => _byteCount >= MaxBytes || _pieces.Count >= MaxPieces;

    public bool IsEmpty => _pieces.Count == 0;

    /// <summary>Tells one choice of <see cref="Replaced"/> pieces from another.</summary>
    public string ReplacedHandles => string.Join(',', Replaced.SelectMany(pair => pair.Piece.Handles));

    private bool RecordsRunToEnd =>
        plan.Read.Records.Field.Repeat == Repeat.ToEnd && plan.Read.Records.Containers.Count == 0;

    private int UnlistedCount => _unlistedTables.Sum(table => Rows.Tables[table.Id].Count);

    public void Add(StoredPiece piece, byte[] header)
    {
        var sharesHeader = _pieces is [.., var last] && last.Header == header;
        _byteCount += piece.Bytes.Length + (sharesHeader ? 0 : header.Length);
        _pieces.Add((piece, header));
    }

    /// <summary>Leaves only the pieces that the rows had no room for.</summary>
    public void RemoveDecoded()
    {
        var rest = _pieces[_decodedCount..];
        _pieces.Clear();

        _decoders.Release();
        _byteCount = 0;
        rest.ForEach(left => Add(left.Piece, left.Header));
    }

    /// <summary>Stops after the piece that fills the rows, since a few bytes can inflate to very many.</summary>
    public void Decode(Refusals refusals)
    {
        LeaveOut(refusals);
        Rows.Clear();
        Replaced.Clear();
        Kept.Clear();
        for (_decodedCount = 0; _decodedCount < _pieces.Count && !Rows.IsFull; _decodedCount++)
        {
            var (piece, header) = _pieces[_decodedCount];
            if (Obstacle(piece) is { } reason)
            {
                Kept.Add((piece, reason));
            }
            else
            {
                Decode(piece, header);
            }
        }
    }

    private void LeaveOut(Refusals refusals)
    {
        _decoders.Refusals = refusals.Records.Count > 0 ? refusals.Records : null;
        _refusedMessages.Clear();
        foreach (var (key, reason) in refusals.Headers)
        {
            _refusedMessages[(key.SourceId, key.Offset)] = reason;
        }
    }

    /// <returns>Why the piece cannot be decoded at all; null if it can.</returns>
    private string? Obstacle(StoredPiece piece) =>
        piece switch
        {
            { Flaw: { } flaw } => flaw,
            { IsWholeMessage: true } => _refusedMessages.GetValueOrDefault((piece.Key.SourceId, piece.Key.Offset)),
            { Bytes: [] } => "the input ended early, and there are no bytes to decode",
            { FollowsRecords: true } when !RecordsRunToEnd =>
                "these bytes follow the records; to read them as a footer, forget the source and load it again",
            _ => null,
        };

    private void Decode(StoredPiece piece, byte[] header)
    {
        _marks.Set(Rows);
        var rejectCount = Rows.Rejects.Count;
        var unlistedCount = UnlistedCount;
        var counts = piece.IsWholeMessage
            ? _decoders.Messages.Decode(piece.Bytes, piece.Key.SourceId, piece.Key.Offset, _nullCells, Rows)
            : _decoders.Stored.Decode(header, piece.Bytes, piece.Key, piece.Cells ?? _nullCells, Rows);

        var isBetter = holdsRecords
            ? counts is { Records: > 0, RejectedBytes: 0 } && UnlistedCount == unlistedCount
            : counts.Records > 0 || counts.SkippedBytes > 0 || Rows.Rejects.Count == rejectCount;
        if (isBetter)
        {
            Replaced.Add((piece, counts));
            return;
        }

        Kept.Add((piece, Rows.Rejects.ElementAtOrDefault(rejectCount)?.Reason));
        Rows.Rejects.RemoveRange(rejectCount, Rows.Rejects.Count - rejectCount);
        _marks.RollBack(Rows);
    }
}

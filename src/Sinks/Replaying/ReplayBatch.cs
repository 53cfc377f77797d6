using Ingest.Parsers.Decoding;
using Ingest.Parsers.Framing.Contents;
using Ingest.Parsers.Model;
using Ingest.Parsers.Records;
using Ingest.Sinks.Copy;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Rows;

namespace Ingest.Sinks.Replaying;

/// <summary>
/// Stored pieces, and what a corrected layout makes of them. A piece that is no better for it stays as it is.
/// </summary>
/// <param name="state">Null if the layout has none.</param>
internal sealed class ReplayBatch(TablePlan plan, bool holdsRecords, ReplayedState? state)
{
    private const string SetsState =
        "its type changes the layout's state, and the rows after it were stored without that change; "
        + "forget the source and load it again";

    private const int MaxBytes = 4 << 20;
    private const int MaxPieces = 20_000;

    private readonly Decoders _decoders = new(plan.Read);
    private readonly RowMarks _marks = new();
    private readonly StateSetters _setters = new(plan.Map.Records);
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

    /// <summary>What state meant for each of the <see cref="Replaced"/> pieces, if the layout has any.</summary>
    public List<(StoredPiece Piece, StateEffect Effect)> StateEffects { get; } = [];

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
        if (_pieces is not [.., var before] || before.Piece.Context != piece.Context)
        {
            _byteCount += piece.Context.IsEmpty ? 0 : piece.Context.ToBytes().Length;
        }

        _pieces.Add((piece, header));
    }

    /// <summary>Leaves only the pieces that the rows had no room for.</summary>
    public void RemoveDecoded()
    {
        var rest = _pieces[_decodedCount..];
        _pieces.Clear();
        state?.Settle();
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
        StateEffects.Clear();
        state?.Rewind();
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
        _setters.Mark(Rows);
        var rejectCount = Rows.Rejects.Count;
        var unlistedCount = UnlistedCount;
        var context = state?.AtStartOf(piece) ?? piece.Context;
        var counts = DecodeBytes(piece, header, context);

        var isBetter = holdsRecords
            ? counts is { Records: > 0, RejectedBytes: 0 } && UnlistedCount == unlistedCount
            : counts.Records > 0 || counts.SkippedBytes > 0 || Rows.Rejects.Count == rejectCount;

        // The rows after an unlisted record have values where those after damage have NULLs.
        var spoilsLaterRows = isBetter && holdsRecords && state is not null && _setters.MayHaveSet(Rows);
        if (isBetter && !spoilsLaterRows)
        {
            Replaced.Add((piece, counts));
            PassState(piece, context);
            return;
        }

        Kept.Add((piece, spoilsLaterRows ? SetsState : Rows.Rejects.ElementAtOrDefault(rejectCount)?.Reason));
        Rows.Rejects.RemoveRange(rejectCount, Rows.Rejects.Count - rejectCount);
        _marks.RollBack(Rows);
    }

    private DecodeCounts DecodeBytes(StoredPiece piece, byte[] header, ReadContext context)
    {
        var key = piece.Key;
        if (piece.IsWholeMessage)
        {
            return _decoders.Messages.Decode(piece.Bytes, key.SourceId, key.Offset, _nullCells, Rows, context);
        }

        var liesInBlock = plan.Read.Blocks is not null && (piece.IsRow || OverhangFormat.IsInsideBlock(context));
        var countedInBlock = liesInBlock ? piece.CountedBytes : (long?)null;
        var cells = piece.Cells ?? _nullCells;
        return _decoders.Stored.Decode(header, piece.Bytes, key, cells, Rows, context, countedInBlock);
    }

    private void PassState(StoredPiece piece, ReadContext start)
    {
        if (state is not null)
        {
            var end = piece.IsWholeMessage ? _decoders.Messages.Skim(piece.Bytes, start) : _decoders.Stored.EndContext;
            StateEffects.Add((piece, state.Pass(piece, start, end)));
        }
    }
}

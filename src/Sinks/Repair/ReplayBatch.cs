using Ingest.Parsers.Decoding;
using Ingest.Parsers.Rows;
using Ingest.Parsers.Tables;

namespace Ingest.Sinks.Repair;

/// <summary>Stored pieces, and what a corrected layout makes of them. A piece that is no better for it stays as it is.</summary>
internal sealed class ReplayBatch(LoadPlan plan, bool holdsRecords)
{
    private const int MaxBytes = 4 << 20;
    private const int MaxPieces = 20_000;

    private readonly BatchDecoder _decoder = new(plan);
    private readonly List<(StoredPiece Piece, byte[] Header)> _pieces = [];
    private readonly Table[] _unlistedTables = [.. plan.Tables.Where(table => table.Kind == TableKind.Record && table.Columns.Any(column => column.Name == Table.RawColumn))];
    private readonly byte[] _nullCells = [.. Enumerable.Repeat((byte)0xff, sizeof(int) * plan.Options.MessageColumns.Count)];
    private readonly Dictionary<RecordKey, string> _refusedRecords = [];
    private readonly Dictionary<(long SourceId, long Offset), string> _refusedMessages = [];
    private long _byteCount;

    public RowBatch Rows { get; } = plan.CreateRows();

    /// <summary>The pieces that <see cref="Rows"/> replaces.</summary>
    public List<(StoredPiece Piece, DecodeCounts Counts)> Replaced { get; } = [];

    /// <summary>The pieces that stay, each with why it does not decode. A record whose tag is still unlisted has no reason.</summary>
    public List<(StoredPiece Piece, string? Reason)> Kept { get; } = [];

    public bool IsFull => _byteCount >= MaxBytes || _pieces.Count >= MaxPieces;

    public void Add(StoredPiece piece, byte[] header)
    {
        _byteCount += piece.Bytes.Length + (_pieces is [.., var last] && last.Header == header ? 0 : header.Length);
        _pieces.Add((piece, header));
    }

    public void Refuse(Copy.Refusals refusals)
    {
        foreach (var (key, reason) in refusals.Records)
        {
            _refusedRecords[key] = reason;
        }

        foreach (var (key, reason) in refusals.Headers)
        {
            _refusedMessages[(key.SourceId, key.Offset)] = reason;
        }

        _decoder.Refusals = _refusedRecords;
    }

    public void Clear()
    {
        _pieces.Clear();
        _refusedRecords.Clear();
        _refusedMessages.Clear();
        (_byteCount, _decoder.Refusals) = (0, null);
    }

    public void Decode()
    {
        Rows.Clear();
        Replaced.Clear();
        Kept.Clear();
        foreach (var (piece, header) in _pieces)
        {
            if (_refusedMessages.TryGetValue((piece.Key.SourceId, piece.Key.Offset), out var reason))
            {
                Kept.Add((piece, reason));
            }
            else
            {
                Decode(piece, header);
            }
        }
    }

    private void Decode(StoredPiece piece, byte[] header)
    {
        var marks = Array.ConvertAll(Rows.Tables, table => (table.Buffer.Length, table.Count));
        var rejectCount = Rows.Rejects.Count;
        var counts = piece.IsWholeMessage
            ? _decoder.DecodeMessage(piece.Bytes, piece.Key.SourceId, piece.Key.Offset, _nullCells, Rows)
            : _decoder.DecodeStored(header, piece.Bytes, piece.Key, piece.Cells ?? _nullCells, Rows);

        var isBetter = holdsRecords
            ? counts is { Records: > 0, RejectedBytes: 0 } && Array.TrueForAll(_unlistedTables, table => Rows.Tables[table.Index].Count == marks[table.Index].Count)
            : counts.Records > 0 || counts.SkippedBytes > 0 || Rows.Rejects.Count == rejectCount;
        if (isBetter)
        {
            Replaced.Add((piece, counts));
            return;
        }

        Kept.Add((piece, Rows.Rejects.ElementAtOrDefault(rejectCount)?.Reason));
        Rows.Rejects.RemoveRange(rejectCount, Rows.Rejects.Count - rejectCount);
        foreach (var (table, mark) in Rows.Tables.Zip(marks))
        {
            (table.Buffer.Length, table.Count) = mark;
        }
    }
}

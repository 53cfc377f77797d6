using System.Buffers.Binary;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Records;
using Ingest.Sinks.Copy;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Rows;

namespace Ingest.Sinks.Blaming;

/// <summary>
/// A batch's rows, arranged so that any range of its records can be sent alone, each with its child rows.
/// </summary>
internal sealed class RecordRows
{
    private readonly CopyTarget[] _targets;
    private readonly RowBatch _batch;

    /// <summary>For each target, its rows in the order of their records.</summary>
    private readonly SpillingList<RowSpan>[] _rows;
    private readonly ByteBuffer[] _gathered;

    public RecordRows(CopyTarget[] targets, RowBatch batch)
    {
        _targets = targets;
        _batch = batch;
        _gathered = Array.ConvertAll(targets, _ => new ByteBuffer());
        _rows = Array.ConvertAll(targets, target => FindRows(target, batch.Tables[target.Table.Id].Buffer.Span));
        Records = FindOwners(_rows);
    }

    /// <summary>The records and headers that have rows.</summary>
    public SpillingList<Owner> Records { get; }

    /// <summary>
    /// The rows of records <paramref name="start"/> up to <paramref name="end"/>. They are valid until the next call.
    /// </summary>
    /// <param name="isWanted">Picks among those records.</param>
    public IEnumerable<CopyPart> Gather(int start, int end, Predicate<int>? isWanted = null)
    {
        foreach (var (target, rows, gathered) in _targets.Zip(_rows, _gathered))
        {
            gathered.Clear();
            foreach (var own in rows.Span[FirstRowOf(rows, start)..FirstRowOf(rows, end)])
            {
                if (isWanted is null || isWanted(NumberOf(own.Owner)))
                {
                    gathered.Write(_batch.Tables[target.Table.Id].Buffer.Span[own.Start..own.End]);
                }
            }

            yield return new CopyPart(target, gathered.Memory);
        }
    }

    /// <summary>
    /// The record that a table's row belongs to, counting rows from 1 among those gathered from
    /// <paramref name="start"/>.
    /// </summary>
    public int? RecordAt(Table table, int start, int line)
    {
        var rows = _rows[Array.FindIndex(_targets, target => target.Table == table)];
        for (var index = FirstRowOf(rows, start); line > 0 && index < rows.Length; index++)
        {
            line -= rows[index].Count;
            if (line <= 0)
            {
                return NumberOf(rows[index].Owner);
            }
        }

        return null;
    }

    /// <summary>The number of the record with this key, if the batch has it.</summary>
    public int? Find(RecordKey key)
    {
        var number = NumberOf(new Owner(key, IsHeader: false));
        return number >= 0 ? number : null;
    }

    /// <summary>The records with a row in a table. One may come more than once.</summary>
    public IEnumerable<int> RecordsIn(CopyTarget target)
    {
        var rows = _rows[Array.IndexOf(_targets, target)];
        return Enumerable.Range(0, rows.Length).Select(at => NumberOf(rows[at].Owner));
    }

    /// <summary>Records with a row in a table, spread evenly over the batch.</summary>
    public IEnumerable<int> Sample(CopyTarget target, int maxCount)
    {
        var rows = _rows[Array.IndexOf(_targets, target)];
        var count = Math.Min(rows.Length, maxCount);
        return Enumerable
            .Range(0, count)
            .Select(at => NumberOf(rows[(int)((long)at * rows.Length / count)].Owner))
            .Distinct();
    }

    /// <summary>A row with a record's source and offset, and NULL in every other cell.</summary>
    public CopyPart BlankRow(CopyTarget target, int record)
    {
        var row = new ByteBuffer();
        row.WriteInt16((short)target.ColumnNames.Length);
        long[] keys = [Records[record].Key.SourceId, Records[record].Key.Offset];
        foreach (var key in keys)
        {
            row.WriteInt32(sizeof(long));
            row.WriteInt64(key);
        }

        for (var cell = keys.Length; cell < target.ColumnNames.Length; cell++)
        {
            row.WriteInt32(-1);
        }

        return new CopyPart(target, row.Memory);
    }

    private int NumberOf(Owner owner) => Records.Span.BinarySearch(owner);

    /// <summary>It searches for a start of -1, which sorts just before all of the record's rows.</summary>
    private int FirstRowOf(SpillingList<RowSpan> rows, int record) =>
        record < Records.Length
            ? ~rows.Span.BinarySearch(new RowSpan(Records[record], Start: -1, End: 0, Count: 0))
            : rows.Length;

    private static SpillingList<Owner> FindOwners(SpillingList<RowSpan>[] tables)
    {
        var owners = new SpillingList<Owner>();
        foreach (var table in tables)
        {
            foreach (var rows in table.Span)
            {
                owners.Add(rows.Owner);
            }
        }

        owners.Span.Sort();
        var distinctCount = 0;
        foreach (var owner in owners.Span)
        {
            if (distinctCount == 0 || owner != owners[distinctCount - 1])
            {
                owners[distinctCount++] = owner;
            }
        }

        owners.Length = distinctCount;
        return owners;
    }

    private static SpillingList<RowSpan> FindRows(CopyTarget target, ReadOnlySpan<byte> bytes)
    {
        var rows = new SpillingList<RowSpan>();
        var reader = new RowReader(bytes);
        while (!reader.IsAtEnd)
        {
            var start = reader.Position;
            var owner = new Owner(ReadKey(ref reader, target.HasPosition), target.IsHeader);
            if (rows.Span is [.., var last] && last.Owner == owner)
            {
                rows[^1] = last with { End = reader.Position, Count = last.Count + 1 };
            }
            else
            {
                rows.Add(new RowSpan(owner, start, reader.Position, Count: 1));
            }
        }

        rows.Span.Sort();
        return rows;
    }

    /// <summary>Moves past a row, and gives the key in its first cells.</summary>
    private static RecordKey ReadKey(ref RowReader reader, bool hasPosition)
    {
        var cellCount = reader.StartRow();
        reader.ReadCell(out var sourceId);
        reader.ReadCell(out var offset);
        int? position = null;
        if (hasPosition && reader.ReadCell(out var cell))
        {
            position = BinaryPrimitives.ReadInt32BigEndian(cell[^sizeof(int)..]);
        }

        reader.SkipCells(cellCount - (hasPosition ? 3 : 2));
        return new RecordKey(
            BinaryPrimitives.ReadInt64BigEndian(sourceId),
            BinaryPrimitives.ReadInt64BigEndian(offset),
            position
        );
    }

    /// <summary>Input order decides which of two records with one key is kept, whatever the batch size.</summary>
    internal readonly record struct Owner(RecordKey Key, bool IsHeader) : IComparable<Owner>
    {
        private (long, long, bool, int) Place => (Key.SourceId, Key.Offset, !IsHeader, Key.Position ?? -1);

        public int CompareTo(Owner other) => Place.CompareTo(other.Place);
    }

    /// <summary>Rows of one record that follow each other in a table. A record may have millions.</summary>
    private readonly record struct RowSpan(Owner Owner, int Start, int End, int Count) : IComparable<RowSpan>
    {
        public int CompareTo(RowSpan other) => (Owner, Start).CompareTo((other.Owner, other.Start));
    }
}

using System.Buffers.Binary;
using Ingest.Parsers.Rows;
using Ingest.Parsers.Values;

namespace Ingest.Sinks.Copy;

/// <summary>A batch's rows, arranged so that any run of its records can be sent alone, each with its child rows.</summary>
internal sealed class RecordRows
{
    private readonly CopyTarget[] _targets;
    private readonly RowBatch _batch;

    /// <summary>For each target, its runs of rows in the order of their records.</summary>
    private readonly RowRun[][] _rows;
    private readonly ByteBuffer[] _gathered;

    public RecordRows(CopyTarget[] targets, RowBatch batch)
    {
        (_targets, _batch, _gathered) = (targets, batch, Array.ConvertAll(targets, _ => new ByteBuffer()));
        var found = Array.ConvertAll(targets, target => FindRows(target, batch.Tables[target.Table.Index].Buffer.Span));

        // Input order decides which of two records with one unique key is kept, whatever the batch size.
        Records =
        [
            .. found.SelectMany(rows => rows.Select(row => row.Owner)).Distinct()
                .OrderBy(owner => (owner.Key.SourceId, owner.Key.Offset, !owner.IsHeader, owner.Key.Position)),
        ];
        var numbers = Records.Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        _rows = Array.ConvertAll(found, runs => runs
            .Select(run => new RowRun(numbers[run.Owner], run.Bytes, run.Count))
            .OrderBy(run => run.Record)
            .ToArray());
    }

    /// <summary>The records and headers that have rows.</summary>
    public Owner[] Records { get; }

    /// <summary>The rows of records <paramref name="start"/> up to <paramref name="end"/>. They are valid until the next call.</summary>
    public IEnumerable<(CopyTarget Target, ReadOnlyMemory<byte> Rows)> Gather(int start, int end)
    {
        foreach (var (target, rows, gathered) in _targets.Zip(_rows, _gathered))
        {
            gathered.Clear();
            for (var index = FirstRowOf(rows, start); index < rows.Length && rows[index].Record < end; index++)
            {
                gathered.Write(_batch.Tables[target.Table.Index].Buffer.Span[rows[index].Bytes]);
            }

            yield return (target, gathered.Memory);
        }
    }

    /// <summary>The record that a table's row belongs to, counting rows from 1 among those gathered from <paramref name="start"/>.</summary>
    public int? RecordAt(int tableIndex, int start, int line)
    {
        var rows = _rows[Array.FindIndex(_targets, target => target.Table.Index == tableIndex)];
        for (var index = FirstRowOf(rows, start); line > 0 && index < rows.Length; index++)
        {
            line -= rows[index].Count;
            if (line <= 0)
            {
                return rows[index].Record;
            }
        }

        return null;
    }

    /// <summary>Records with a row in a table, spread evenly over the batch.</summary>
    public IEnumerable<int> Sample(CopyTarget target, int maxCount)
    {
        var rows = _rows[Array.IndexOf(_targets, target)];
        var count = Math.Min(rows.Length, maxCount);
        return Enumerable.Range(0, count).Select(at => rows[(long)at * rows.Length / count].Record).Distinct();
    }

    /// <summary>A row with a record's source and offset, and NULL in every other cell.</summary>
    public (CopyTarget Target, ReadOnlyMemory<byte> Rows) BlankRow(CopyTarget target, int record)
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

        return (target, row.Memory);
    }

    private static int FirstRowOf(RowRun[] rows, int record) => ~rows.AsSpan().BinarySearch(new StartOfRecord(record));

    private static List<(Owner Owner, Range Bytes, int Count)> FindRows(CopyTarget target, ReadOnlySpan<byte> bytes)
    {
        var rows = new List<(Owner Owner, Range Bytes, int Count)>();
        for (var reader = new RowReader(bytes); !reader.IsAtEnd;)
        {
            var start = reader.Position;
            var cellCount = reader.StartRow();
            reader.ReadCell(out var sourceId);
            reader.ReadCell(out var offset);
            int? position = target.HasPosition && reader.ReadCell(out var cell) ? BinaryPrimitives.ReadInt32BigEndian(cell[^sizeof(int)..]) : null;
            reader.SkipCells(cellCount - (target.HasPosition ? 3 : 2));
            var key = new RecordKey(BinaryPrimitives.ReadInt64BigEndian(sourceId), BinaryPrimitives.ReadInt64BigEndian(offset), position);
            var owner = new Owner(key, target.IsHeader);
            if (rows is [.., var last] && last.Owner == owner)
            {
                rows[^1] = (owner, last.Bytes.Start..reader.Position, last.Count + 1);
            }
            else
            {
                rows.Add((owner, start..reader.Position, 1));
            }
        }

        return rows;
    }

    internal readonly record struct Owner(RecordKey Key, bool IsHeader);

    /// <summary>Rows of one record that follow each other. A record can have millions of child rows.</summary>
    private readonly record struct RowRun(int Record, Range Bytes, int Count);

    /// <summary>Sorts just before a record's first row.</summary>
    private readonly record struct StartOfRecord(int Record) : IComparable<RowRun>
    {
        public int CompareTo(RowRun other) => other.Record < Record ? 1 : -1;
    }
}

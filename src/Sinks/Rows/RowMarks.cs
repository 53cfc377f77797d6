using Ingest.Parsers.Records;

namespace Ingest.Sinks.Rows;

/// <summary>Remembers how full a batch's tables were, to drop the rows of a record that fails halfway.</summary>
internal sealed class RowMarks : IOutputMark
{
    private Mark[] _marks = [];
    private int _queuePlace;
    private int _badPayloads;

    public void Set(RecordOutput output)
    {
        var rows = (RowBatch)output;
        var tables = rows.KnownTables;
        _badPayloads = rows.BadPayloads;
        if (rows.Queue is { } queue)
        {
            _queuePlace = queue.Count;
            return;
        }

        if (_marks.Length < tables.Length)
        {
            _marks = new Mark[tables.Length];
        }

        for (var id = 0; id < tables.Length; id++)
        {
            _marks[id] = new Mark(tables[id].Buffer.Length, tables[id].Count);
        }

        // The batch that was marked before may have known more tables.
        _marks.AsSpan(tables.Length).Clear();
    }

    public void RollBack(RecordOutput output)
    {
        var rows = (RowBatch)output;
        var tables = rows.KnownTables;
        rows.BadPayloads = _badPayloads;
        if (rows.Queue is { } queue)
        {
            queue.RollBack(_queuePlace, tables);
            return;
        }

        for (var id = 0; id < tables.Length; id++)
        {
            var mark = MarkOf(id);
            tables[id].Buffer.Length = mark.Bytes;
            tables[id].Count = mark.Rows;
        }
    }

    /// <summary>Where the rows lie that were written since <see cref="Set"/>.</summary>
    public List<RowSlice> FindNewRows(RowBatch rows)
    {
        var tables = rows.Tables;
        if (rows.Queue is { } queue)
        {
            return queue.FindSince(_queuePlace, tables);
        }

        var slices = new List<RowSlice>();
        for (var id = 0; id < tables.Length; id++)
        {
            var mark = MarkOf(id);
            var table = tables[id];
            if (table.Count > mark.Rows)
            {
                slices.Add(new RowSlice(id, mark.Bytes, table.Buffer.Length - mark.Bytes, table.Count - mark.Rows));
            }
        }

        return slices;
    }

    /// <summary>A table that came after the mark was empty then.</summary>
    private Mark MarkOf(int tableId) => tableId < _marks.Length ? _marks[tableId] : default;

    private readonly record struct Mark(int Bytes, int Rows);
}

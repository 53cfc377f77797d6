using Ingest.Parsers.Records;

namespace Ingest.Sinks.Rows;

/// <summary>Remembers how full a batch's tables were, to drop the rows of a record that fails halfway.</summary>
internal sealed class RowMarks : IOutputMark
{
    private Mark[] _marks = [];
    private int _badPayloads;

    public void Set(RecordOutput output)
    {
        var tables = ((RowBatch)output).KnownTables;
        _badPayloads = ((RowBatch)output).BadPayloads;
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
        var tables = ((RowBatch)output).KnownTables;
        ((RowBatch)output).BadPayloads = _badPayloads;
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
        var slices = new List<RowSlice>();
        var tables = rows.KnownTables;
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

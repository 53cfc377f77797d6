using Ingest.Parsers.Records;

namespace Ingest.Sinks.Rows;

/// <summary>Remembers how full a batch's tables were, to drop the rows of a record that fails halfway.</summary>
internal sealed class RowMarks : IOutputMark
{
    private Mark[] _marks = [];
    private int _journalPlace;
    private int _badPayloads;

    public void Set(RecordOutput output)
    {
        var rows = (RowBatch)output;
        var tables = rows.KnownTables;
        _badPayloads = rows.BadPayloads;
        if (rows.Journal is { } journal)
        {
            _journalPlace = journal.Mark(tables);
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
        if (rows.Journal is { } journal)
        {
            journal.RollBack(tables, _journalPlace);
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
        var slices = new List<RowSlice>();
        if (rows.Journal is { } journal)
        {
            foreach (var entry in journal.Since(_journalPlace))
            {
                AddSlice(entry.TableId, new Mark(entry.Bytes, entry.Rows));
            }

            return slices;
        }

        for (var id = 0; id < rows.KnownTables.Length; id++)
        {
            AddSlice(id, MarkOf(id));
        }

        return slices;

        void AddSlice(int id, Mark mark)
        {
            var table = rows.KnownTables[id];
            if (table.Count > mark.Rows)
            {
                slices.Add(new RowSlice(id, mark.Bytes, table.Buffer.Length - mark.Bytes, table.Count - mark.Rows));
            }
        }
    }

    /// <summary>A table that came after the mark was empty then.</summary>
    private Mark MarkOf(int tableId) => tableId < _marks.Length ? _marks[tableId] : default;

    private readonly record struct Mark(int Bytes, int Rows);
}

using Ingest.Parsers.Records;

namespace Ingest.Sinks.Rows;

/// <summary>Remembers how full a batch's tables were, to drop the rows of a record that fails halfway.</summary>
internal sealed class RowMarks(int tableCount) : IOutputMark
{
    private readonly (int Length, int Count)[] _marks = new (int, int)[tableCount];

    public void Set(RecordOutput output)
    {
        var rows = (RowBatch)output;
        for (var index = 0; index < _marks.Length; index++)
        {
            _marks[index] = (rows.Tables[index].Buffer.Length, rows.Tables[index].Count);
        }
    }

    public void RollBack(RecordOutput output)
    {
        var rows = (RowBatch)output;
        for (var index = 0; index < _marks.Length; index++)
        {
            (rows.Tables[index].Buffer.Length, rows.Tables[index].Count) = _marks[index];
        }
    }
}

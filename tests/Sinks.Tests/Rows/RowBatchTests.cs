using Ingest.Sinks.Mapping;
using Ingest.Sinks.Rows;

namespace Ingest.Sinks.Tests.Rows;

public sealed class RowBatchTests
{
    private readonly TableCatalog _catalog = new();

    public RowBatchTests() => AddTable();

    [Fact]
    public void Table_that_is_added_later_takes_rows_and_the_others_keep_theirs()
    {
        var batch = new RowBatch(_catalog);
        AddRow(batch, tableId: 0);

        AddRow(batch, AddTable());
        AddTable();

        Assert.Equal([1, 1, 0], batch.Tables.Select(table => table.Count));
        Assert.Equal(2 * sizeof(long), batch.ByteCount);
        batch.Clear();
        Assert.Equal(0, batch.ByteCount);
    }

    [Fact]
    public void Later_table_reports_its_growth_like_the_first()
    {
        var growths = 0;
        var batch = new RowBatch(_catalog) { OnGrowing = _ => growths++ };

        AddRow(batch, AddTable());

        Assert.Equal(1, growths);
    }

    [Fact]
    public void Rolling_back_empties_a_table_that_came_after_the_mark()
    {
        var batch = new RowBatch(_catalog);
        var marks = new RowMarks();
        AddRow(batch, tableId: 0);
        marks.Set(batch);
        AddRow(batch, tableId: 0);
        AddRow(batch, AddTable());

        marks.RollBack(batch);

        Assert.Equal([(1, 8), (0, 0)], batch.Tables.Select(table => (table.Count, table.Buffer.Length)));
    }

    [Fact]
    public void Marks_follow_a_new_table_and_do_not_carry_it_to_an_older_batch()
    {
        var older = new RowBatch(_catalog);
        var newer = new RowBatch(_catalog);
        var marks = new RowMarks();
        marks.Set(newer);
        var added = AddTable();
        AddRow(newer, added);

        foreach (var batch in new[] { newer, older })
        {
            marks.Set(batch);
            AddRow(batch, added);
            marks.RollBack(batch);
        }

        Assert.Equal(1, newer.Tables[added].Count);
        Assert.Equal(0, older.Tables[added].Count);
    }

    [Fact]
    public void Finding_marking_and_rolling_back_rows_allocates_nothing()
    {
        var batch = new RowBatch(_catalog);
        var marks = new RowMarks();
        var added = AddTable();
        AddRow(batch, added);
        marks.Set(batch);

        var before = GC.GetAllocatedBytesForCurrentThread();
        marks.Set(batch);
        AddRow(batch, added);
        marks.RollBack(batch);

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    /// <summary>Rows of 8 bytes that hold their own number, beside a plain list of what should be there.</summary>
    [Fact]
    public void Many_tables_hold_what_was_written_and_not_taken_back_whenever_they_are_looked_at()
    {
        while (_catalog.Count < 200)
        {
            AddTable();
        }

        var batch = new RowBatch(_catalog);
        var marks = new RowMarks();
        var random = new Random(1);
        List<(int TableId, long Number)> expected = [];
        for (var round = 0; round < 300; round++)
        {
            var before = expected.Count;
            marks.Set(batch);
            AddSome();
            var newBytes = round % 2 == 0 ? marks.FindNewRows(batch).Sum(slice => slice.ByteCount) : (int?)null;
            Assert.Equal(newBytes is null ? null : 8 * (expected.Count - before), newBytes);
            AddSome();
            if (round % 3 == 0)
            {
                marks.RollBack(batch);
                expected.RemoveRange(before, expected.Count - before);
            }
        }

        Assert.NotNull(batch.Queue);
        Assert.Equal(8 * expected.Count, batch.ByteCount);
        Assert.All(batch.Tables, (table, id) =>
        {
            long[] numbers = [.. expected.Where(row => row.TableId == id).Select(row => row.Number)];
            Assert.Equal(numbers.SelectMany(BitConverter.GetBytes), table.Buffer.Span.ToArray());
            Assert.Equal(numbers.Length, table.Count);
        });

        void AddSome()
        {
            for (var count = random.Next(4); count > 0; count--)
            {
                expected.Add((TableId: 10 * random.Next(20), Number: random.NextInt64()));
                var rows = batch.RowsOf(expected[^1].TableId);
                rows.Buffer.Write(BitConverter.GetBytes(expected[^1].Number));
                rows.Count++;
            }
        }
    }

    private static void AddRow(RowBatch batch, int tableId)
    {
        var rows = batch.RowsOf(tableId);
        rows.Buffer.WriteInt64(0);
        rows.Count++;
    }

    private static Table TableOf(int id) =>
        new()
        {
            Id = id,
            Name = $"t{id}",
            Kind = TableKind.Record,
            Columns = [],
        };

    private int AddTable() => _catalog.Add(TableOf).Id;
}

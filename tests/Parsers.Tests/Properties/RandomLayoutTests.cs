using Ingest.Parsers.Framing;
using Ingest.Parsers.Records;
using Ingest.Sinks.Mapping;
using Ingest.TestSupport.RandomLayouts;

namespace Ingest.Parsers.Tests.Properties;

public sealed class RandomLayoutTests
{
    [Fact]
    public void Both_decoders_store_the_values_that_were_encoded_and_most_layouts_compile()
    {
        List<string?> fallbacks = [];
        Seeded.Check(LayoutCase.Any, 120, test =>
        {
            var interpreted = test.Decode(test.Interpreted, test.Log.Bytes);
            AssertHoldsWhatWasEncoded(test, interpreted);
            test.Decode(test.Compiled, test.Log.Bytes).RequireSameAs(interpreted, "The compiler and the interpreter");
            Assert.NotNull(test.Interpreted.InterpreterReason);
            fallbacks.Add(test.Compiled.InterpreterReason);
        });

        Assert.True(
            fallbacks.Count(reason => reason is null) >= 0.75 * fallbacks.Count,
            string.Join('\n', fallbacks.OfType<string>().Take(10))
        );
    }

    [Fact]
    public void Damaged_input_is_accounted_for_alike_by_both_decoders_at_any_batch_size() =>
        Seeded.Check(LayoutCase.Any, 80, test =>
        {
            for (var round = 0; round < 12; round++)
            {
                var bytes = test.DamagedBytes();
                var interpreted = test.Decode(test.Interpreted, bytes);
                interpreted.RequireAccountedFor(test.Layout.HasFooter);
                test.Decode(test.Compiled, bytes).RequireSameAs(interpreted, "The compiler and the interpreter");
                test.Decode(test.Compiled, bytes, 1).RequireSameAs(interpreted, "Single records and one batch");
                test.Decode(round % 2 == 0 ? test.Compiled : test.Interpreted, bytes, test.Random.Next(2, 200))
                    .RequireSameAs(interpreted, "Small batches and one batch");
            }
        });

    [Fact]
    public void Input_cut_at_any_byte_loads_its_whole_records_and_accounts_for_the_rest() =>
        Seeded.Check(LayoutCase.Any, 25, test =>
        {
            for (var length = 0; length < Math.Min(test.Log.Bytes.Length, 300); length++)
            {
                var bytes = test.Log.Bytes[..length];
                var cut = test.Decode(test.Compiled, bytes, test.Random.Next(1, 200));
                cut.RequireAccountedFor(test.Layout.HasFooter);
                cut.RequireSameAs(test.Decode(test.Interpreted, bytes), "The compiler and the interpreter");
                var wholeRecords = test
                    .Log.Boundaries.SkipLast(1)
                    .Zip(test.Log.Boundaries.Skip(1))
                    .Where(record => record.Second <= length)
                    .Select(record => (long)record.First);
                Assert.Subset(RecordOffsets(cut).ToHashSet(), wholeRecords.ToHashSet());
            }
        });

    [Fact]
    public void Resuming_at_any_boundary_gives_the_rest_of_the_same_rows_and_rejects() =>
        Seeded.Check(LayoutCase.Any, 50, test =>
        {
            foreach (
                var bytes in new[] { test.Log.Bytes, test.DamagedBytes(), test.DamagedBytes(), test.DamagedBytes() }
            )
            {
                var whole = test.Decode(test.Compiled, bytes, 1);
                foreach (var boundary in whole.Batches.SelectMany(batch => new[] { batch.Start, batch.End }).Distinct())
                {
                    var resumed = new DecodedInput(test.Compiled, bytes, test.Random.Next(1, 200), boundary);

                    Assert.Equal(ReaderState.Finished, resumed.Reader.State);
                    Assert.Equal(
                        boundary.Index == Checkpoint.AfterDamagedTail ? [] : OutcomeFrom(whole, boundary.Offset),
                        OutcomeFrom(resumed, 0)
                    );
                }
            }
        });

    private static void AssertHoldsWhatWasEncoded(LayoutCase test, DecodedInput decoded)
    {
        Assert.Equal((ReaderState.Finished, null), (decoded.Reader.State, decoded.Reader.Problem));
        Assert.Empty(decoded.Rows.Rejects.Select(DecodedInput.Describe));
        Assert.Equal(test.Log.Boundaries.SkipLast(1).Select(offset => (long)offset), RecordOffsets(decoded).Order());
        Assert.Equal(test.Log.Boundaries[^1], decoded.Reader.Position.Offset);
        var stored =
            from table in decoded.Plan.Tables
            from row in CopyRows.Read(table, decoded.Rows)
            from cell in row
            let field = cell.Key.Split('_')[^1]
            where
                cell.Value is not null
                && test.Layout.Columns.Contains(field)
                && !cell.Key.Contains($"len_{field}")
                && !cell.Key.Contains($"num_{field}")
            select new ExpectedCell((long)row[Table.OffsetColumn]!, field, CopyRows.Show(cell.Value));
        Assert.Equal(InOrder(test.Log.Cells), InOrder(stored));
    }

    /// <summary>The sort is stable, so the items of a child table keep the order that they were written in.</summary>
    private static List<ExpectedCell> InOrder(IEnumerable<ExpectedCell> cells) =>
        [.. cells.OrderBy(cell => cell.RecordOffset).ThenBy(cell => cell.Field)];

    private static IEnumerable<long> RecordOffsets(DecodedInput decoded) =>
        decoded
            .Plan.Tables.Where(table => table.Kind == TableKind.Record)
            .SelectMany(table => CopyRows.Read(table, decoded.Rows))
            .Select(row => (long)row[Table.OffsetColumn]!);

    private static List<string> OutcomeFrom(DecodedInput decoded, long offset) =>
        [
            .. decoded.Rows.Rejects.Where(reject => reject.Key.Offset >= offset).Select(DecodedInput.Describe),
            .. from table in decoded.Plan.Tables
            where table.Kind != TableKind.Header
            from row in CopyRows.Read(table, decoded.Rows)
            where (long)row[Table.OffsetColumn]! >= offset
            select $"{table} {CopyRows.Show(row)}",
        ];
}

using System.Collections.Concurrent;
using CsCheck;
using Ingest.Formats.Layouts;
using Ingest.Parsers.Decoding;
using Ingest.Parsers.Framing;
using Ingest.Parsers.Inputs;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;
using Ingest.Parsers.Tests.Properties;
using Ingest.Sinks.Rows;

namespace Ingest.Parsers.Tests.Readers.Blocks;

public sealed class BlockPropertyTests
{
    private static readonly ConcurrentDictionary<(bool, bool, bool), TablePlan> Plans = [];

    private static readonly Gen<Case> Cases = Gen.Select(
        Gen.Int[0, 1_000_000],
        Gen.Int[1, 80],
        Gen.Bool,
        Gen.Bool,
        Gen.Bool,
        (seed, count, spans, hasState, isInterpreted) => new Case(seed, count, spans, hasState, isInterpreted)
    );

    [Fact]
    public void Sound_log_gives_the_rows_of_its_generator() => Seeded.Check(Cases, 100, given =>
        {
            var log = given.Log();
            var decoded = new DecodedInput(given.Plan, log.Bytes, batchBytes: 1 + (given.Seed % 3000));

            Assert.Equal(log.Records.Select(record => record.Row(given.HasState)), RowsOf(given.Plan, decoded.Rows));
            Assert.Equal(log.Blocks.Count, Loaded.Rows(given.Plan, decoded.Rows, "blocks").Count());
            Assert.Equal(new DecodeCounts(given.Count, log.Bytes.Length - BlockLog.HeaderBytes, 0, 0), decoded.Counts);
        });

    [Fact]
    public void Any_batches_read_in_any_order_from_stored_checkpoints_give_the_rows_of_one_pass() =>
        Seeded.Check(Cases, 150, given =>
        {
            var random = new Random(given.Seed);
            var bytes = Damaged(given.Log().Bytes, random);
            var whole = new DecodedInput(given.Plan, bytes);
            var small = new DecodedInput(given.Plan, bytes, batchBytes: 1 + random.Next(random.Next(2) * 4000));
            whole.RequireAccountedFor();
            whole.RequireSameAs(small, "One batch and many");

            var rows = given.Plan.CreateRows();
            var counts = default(DecodeCounts);
            foreach (var (start, end) in small.Batches.OrderBy(_ => random.Next()))
            {
                var until = end.Index == Checkpoint.AfterDamagedTail ? (long?)null : end.Offset;
                counts += Read(given.Plan, bytes, rows, start, until, isComplete: true).Counts;
            }

            Assert.Equal(RowsOf(given.Plan, whole.Rows).Order(), RowsOf(given.Plan, rows).Order());
            Assert.Equal(RejectedRanges(whole.Rows), RejectedRanges(rows));
            Assert.Equal(whole.Counts, counts);
        });

    [Fact]
    public void Log_that_grows_by_any_steps_gives_the_rows_of_its_generator() => Seeded.Check(Cases, 60, given =>
        {
            var random = new Random(given.Seed);
            var log = given.Log();
            var rows = given.Plan.CreateRows();
            Checkpoint? place = null;
            for (var length = 0; length < log.Bytes.Length; length += 1 + random.Next(150))
            {
                place = Read(given.Plan, log.Bytes[..length], rows, place, until: null, isComplete: false).End;
            }

            Read(given.Plan, log.Bytes, rows, place, until: null, isComplete: true);

            Assert.Equal(log.Records.Select(record => record.Row(given.HasState)), RowsOf(given.Plan, rows));
            Assert.Empty(rows.Rejects);
        });

    [Fact]
    public void Lost_block_costs_only_the_records_that_touch_it_and_no_wrong_clock_is_stored() =>
        Seeded.Check(Cases, 100, given =>
        {
            var log = given.Log();
            var lost = log.Blocks[given.Seed % log.Blocks.Count];
            var bytes = log.Bytes;
            bytes[lost.IsCompressed ? lost.Offset + lost.Length - 1 : lost.Offset] ^= 0x55;

            var decoded = new DecodedInput(given.Plan, bytes);

            decoded.RequireAccountedFor();
            var kept = log.Records.Where(record => !record.Touches(lost)).ToList();
            var found = RowsOf(given.Plan, decoded.Rows).ToList();
            Assert.Equal(kept.Select(record => WithoutClock(record.Row(false))), found.Select(WithoutClock));
            Assert.All(kept.Zip(found), pair =>
            {
                // Where records span blocks, the bytes before the first that is found are damage too.
                var mayBeUnknown = given is { HasState: true, Spans: true } && pair.First.Last.Offset > lost.Offset;
                var isUnknown = pair.Second.EndsWith(CopyRows.Show(null), StringComparison.Ordinal);
                Assert.True(pair.Second == pair.First.Row(given.HasState) || (mayBeUnknown && isUnknown), pair.Second);
            });
        });

    private static IEnumerable<string> RejectedRanges(RowBatch rows) =>
        rows.Rejects.Select(reject => $"{reject.Key.Where}: {reject.ByteCount}").Order();

    private static string WithoutClock(string row) => row[..row.LastIndexOf(' ')];

    private static IEnumerable<string> RowsOf(TablePlan plan, RowBatch rows) => Loaded.Rows(plan, rows, "records");

    private static byte[] Damaged(byte[] bytes, Random random)
    {
        for (var count = random.Next(5); count > 0; count--)
        {
            bytes[random.Next(BlockLog.HeaderBytes, bytes.Length)] ^= (byte)(1 << random.Next(8));
        }

        return random.Next(3) == 0 ? bytes[..random.Next(BlockLog.HeaderBytes, bytes.Length)] : bytes;
    }

    /// <summary>Reads with a new reader, from a checkpoint that has been through its stored form.</summary>
    private static (DecodeCounts Counts, Checkpoint? End) Read(
        TablePlan plan,
        byte[] bytes,
        RowBatch rows,
        Checkpoint? start,
        long? until,
        bool isComplete
    )
    {
        var reader = plan.Readers.Open(new MemoryInput(bytes), isComplete);
        if (start is { } place)
        {
            reader.Seek(place with { Context = ReadContext.FromBytes(place.Context.ToBytes()) }, until);
        }

        var decoder = new BatchDecoder(plan.Read);
        var counts = default(DecodeCounts);
        foreach (var batch in reader.ReadBatches(new FramedBatch(), targetBytes: 500))
        {
            counts += decoder.Decode(batch, sourceId: 7, rows);
            start = batch.End;
        }

        return (counts, start);
    }

    private sealed record Case(int Seed, int Count, bool Spans, bool HasState, bool IsInterpreted)
    {
        public TablePlan Plan =>
            Plans.GetOrAdd((Spans, HasState, IsInterpreted), _ =>
                TablePlan.Create(
                    LayoutLoader.Parse(BlockLog.Layout(Spans, HasState)),
                    new ReadOptions { ForcesInterpreter = IsInterpreted }
                )
            );

        public BlockLog Log() => new(Seed, Count, Spans);
    }
}

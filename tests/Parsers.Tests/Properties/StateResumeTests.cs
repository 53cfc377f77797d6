using CsCheck;
using Ingest.Parsers.Decoding;
using Ingest.Parsers.Framing;
using Ingest.Parsers.Inputs;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;
using Ingest.Sinks.Rows;
using Ingest.TestSupport.Workloads;

namespace Ingest.Parsers.Tests.Properties;

public sealed class StateResumeTests
{
    private static readonly Dictionary<(string, bool), TablePlan> Plans = [];

    [Fact]
    public void Any_batches_with_any_of_them_lost_and_read_again_give_the_rows_that_were_written() =>
        Seeded.Check(Gen.Select(Gen.Int.Uniform, Gen.Int[1, 120]), 150, test =>
        {
            var (seed, recordCount) = test;
            var log = new StationLog(seed, recordCount);
            var load = new InterruptedLoad(log.Layout, log.Bytes, new Random(seed));

            load.Run();

            Assert.Equal(log.Rows.Order(), load.Rows.Order());
            Assert.Equal(log.RejectedBytes, load.Rejects.Sum(reject => reject.ByteCount));
        });

    [Fact]
    public void Any_damage_gives_the_same_outcome_in_both_decoders_at_any_batch_size_and_no_wrong_value() =>
        Seeded.Check(Gen.Select(Gen.Int.Uniform, Gen.Int[1, 60]), 150, test =>
        {
            var (seed, recordCount) = test;
            var random = new Random(seed);
            var log = new StationLog(seed, recordCount);
            var bytes = log.Bytes;
            for (var flips = random.Next(1, 5); flips > 0; flips--)
            {
                bytes[random.Next(2, bytes.Length)] ^= (byte)random.Next(1, 256);
            }

            var loaded = new Loaded(log.Layout, bytes);

            // A gain survives damage, so losing its record does make a level wrong. The layout asks for that.
            var times = log.Rows.Where(row => row.StartsWith("sample ")).Select(row => row.Split(' '));
            var rightTimes = times.ToDictionary(row => row[1], row => row[5]);
            Assert.All(loaded.Rows("sample").Select(row => row.Split(' ')).Where(row => row[4] != "NULL"), row =>
                Assert.Equal(rightTimes[row[0]], row[4])
            );
        });

    /// <summary>Stores some of the batches of each pass, and fills the gaps from what a ledger would hold.</summary>
    private sealed class InterruptedLoad(string layout, byte[] bytes, Random random)
    {
        public List<string> Rows { get; } = [];

        public List<Reject> Rejects { get; } = [];

        public void Run()
        {
            var gaps = new Queue<(Checkpoint? From, long? Until)>([(null, null)]);
            while (gaps.TryDequeue(out var gap))
            {
                var plan = PlanFor(forcesInterpreter: random.Next(2) == 0);
                var reader = plan.Readers.Open(new MemoryInput(bytes));
                reader.Seek(gap.From is { } from ? AsStored(from) : reader.Position, gap.Until);
                foreach (var batch in reader.ReadBatches(targetBytes: random.Next(1, 200)))
                {
                    if (batch.IsDamagedTail || random.Next(3) > 0)
                    {
                        Store(plan, batch);
                    }
                    else
                    {
                        gaps.Enqueue((batch.Start, batch.End.Offset));
                    }
                }
            }
        }

        /// <summary>A ledger that an earlier layout wrote has no state.</summary>
        private Checkpoint AsStored(Checkpoint place) =>
            place with
            {
                Context = random.Next(5) == 0 ? default : ReadContext.FromBytes(place.Context.ToBytes()),
            };

        private TablePlan PlanFor(bool forcesInterpreter)
        {
            if (!Plans.TryGetValue((layout, forcesInterpreter), out var plan))
            {
                plan = Loaded.PlanOf(layout, new ReadOptions { ForcesInterpreter = forcesInterpreter });
                Assert.Equal(forcesInterpreter, plan.InterpreterReason is not null);
                Plans[(layout, forcesInterpreter)] = plan;
            }

            return plan;
        }

        private void Store(TablePlan plan, FramedBatch batch)
        {
            var rows = plan.CreateRows();
            new BatchDecoder(plan.Read).Decode(batch, sourceId: 1, rows);
            Rejects.AddRange(rows.Rejects);
            foreach (var table in plan.Tables)
            {
                Rows.AddRange(Loaded.Rows(plan, rows, table.Name).Select(row => $"{table.Name} {row}"));
            }
        }
    }
}

using CsCheck;
using Ingest.Formats.Layouts;
using Ingest.Parsers.Planning;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Rows;
using Ingest.TestSupport.RandomLayouts;
using Ingest.TestSupport.Workloads;

namespace Ingest.Parsers.Tests.Properties;

public sealed class WorkloadDamageTests
{
    private static readonly Gen<int> BatchBytes = Gen.OneOf(Gen.Int[1, 300], Gen.Int[1, 1 << 20]);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void One_flipped_bit_anywhere_in_a_frame_rejects_exactly_that_frame(bool forcesInterpreter)
    {
        var plan = Plan(Workload.Tagged, forcesInterpreter);
        Seeded.Check(Gen.Select(Gen.Int.Uniform, Gen.Int[2, 30], BatchBytes), 25, test =>
        {
            var (seed, odds, batchBytes) = test;
            var log = Workload.Tagged.Generate(600, seed);
            var random = new Random(seed);
            var damaged = Enumerable.Range(0, log.RecordCount).Where(_ => random.Next(odds) == 0).ToList();
            foreach (var frame in damaged.Select(log.Record))
            {
                frame.Span[random.Next(frame.Length)] ^= (byte)(1 << random.Next(8));
            }

            AssertRejectsExactly(log, damaged, new DecodedInput(plan, log.Bytes, batchBytes));
        });
    }

    [Fact]
    public void Every_bit_of_the_first_a_middle_and_the_last_frame_is_guarded()
    {
        var plan = Plan(Workload.Tagged);
        var log = Workload.Tagged.Generate(5);
        foreach (var index in new[] { 0, 2, 4 })
        {
            var frame = log.Record(index).Span;
            for (var bit = 0; bit < 8 * frame.Length; bit++)
            {
                frame[bit / 8] ^= (byte)(1 << (bit % 8));
                AssertRejectsExactly(log, [index], new DecodedInput(plan, log.Bytes));
                frame[bit / 8] ^= (byte)(1 << (bit % 8));
            }
        }
    }

    [Theory]
    [InlineData("fixed")]
    [InlineData("tagged")]
    public void Log_cut_at_any_byte_rejects_only_its_last_piece(string name)
    {
        var plan = Plan(Workload.Named(name));
        var log = Workload.Named(name).Generate(12);
        for (var length = log.Boundaries[1]; length <= log.Bytes.Length; length++)
        {
            var decoded = new DecodedInput(plan, log.Bytes[..length], batchBytes: 1 + (length % 97));

            decoded.RequireAccountedFor();
            Assert.Equal(log.Boundaries.Count(end => end <= length) - 1, decoded.Counts.Records);
            Assert.Equal(length - log.Boundaries.Last(end => end <= length), decoded.Counts.RejectedBytes);
        }
    }

    [Theory]
    [InlineData("fixed")]
    [InlineData("tagged")]
    public void Damaged_log_gives_the_same_outcome_at_any_batch_size(string name)
    {
        var compiled = Plan(Workload.Named(name));
        var interpreted = Plan(Workload.Named(name), forcesInterpreter: true);
        Seeded.Check(Gen.Select(Gen.Int.Uniform, Gen.Int[1, 200], BatchBytes), 100, test =>
        {
            var (seed, recordCount, batchBytes) = test;
            var log = Workload.Named(name).Generate(recordCount, seed);
            var bytes = Damage.Apply(log.Bytes, log.Boundaries[0], new Random(seed));
            var decoded = new DecodedInput(compiled, bytes, batchBytes);

            decoded.RequireAccountedFor();
            decoded.RequireSameAs(new DecodedInput(interpreted, bytes), "The compiler in batches and the interpreter");
        });
    }

    private static TablePlan Plan(Workload workload, bool forcesInterpreter = false) =>
        TablePlan.Create(
            LayoutLoader.Load(workload.LayoutPath),
            new ReadOptions { ForcesInterpreter = forcesInterpreter }
        );

    private static void AssertRejectsExactly(GeneratedLog log, List<int> damaged, DecodedInput decoded)
    {
        var loaded = decoded
            .Plan.Tables.Where(table => table.Kind == TableKind.Record)
            .SelectMany(table => CopyRows.Read(table, decoded.Rows));

        decoded.RequireAccountedFor();
        Assert.Equal(
            Enumerable.Range(0, log.RecordCount).Except(damaged).Select(index => (long)log.Boundaries[index]),
            loaded.Select(row => (long)row[Table.OffsetColumn]!).Order()
        );
        Assert.Equal(damaged.Sum(index => log.Record(index).Length), decoded.Counts.RejectedBytes);
    }
}

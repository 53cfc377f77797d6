using Ingest.Parsers.Framing;
using Ingest.Parsers.Inputs;
using Ingest.Parsers.Inspecting;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;
using Ingest.Parsers.Tests.Properties;

namespace Ingest.Parsers.Tests.Inspecting;

/// <summary>An inspection finds the records and the rejects that decoding into rows does.</summary>
public sealed class InspectionTests
{
    [Fact]
    public void Valid_log_shows_each_generated_record_from_any_offset() => Seeded.Check(LayoutCase.Any, 40, test =>
        {
            var bytes = test.Log.Bytes;
            var offset = test.Random.Next(bytes.Length + 1);
            var starts = test.Log.Boundaries.SkipLast(1);
            var records = starts.Select((start, index) => (Index: (long)index, Offset: (long)start));

            var seen = Inspect(test.Compiled.Read, bytes, offset);
            var ends = test.Log.Boundaries.Skip(1).ToList();

            Assert.Equal(records.Where(record => ends[(int)record.Index] > offset), seen.Records);
            Assert.Empty(seen.Rejects);
        });

    [Fact]
    public void Damaged_log_gives_the_records_and_rejects_of_a_load() => Seeded.Check(LayoutCase.Any, 60, test =>
        {
            foreach (var bytes in new[] { test.DamagedBytes(), test.DamagedBytes(), test.DamagedBytes() })
            {
                CompareWithLoad(test.Decode(test.Compiled, bytes), bytes);
            }
        });

    private static void CompareWithLoad(DecodedInput loaded, byte[] bytes)
    {
        // An inspection converts no values, so it does not find those that cannot be stored.
        var rejects = loaded.Rows.Rejects;
        if (loaded.Reader.State != ReaderState.Finished || rejects.Any(reject => reject.Kind == RejectKind.Conversion))
        {
            return;
        }

        var seen = Inspect(loaded.Plan.Read, bytes, offset: 0);

        var damage = rejects.Where(reject => reject.Reason != Reject.AfterLastField);
        Assert.Equal(damage.Select(DecodedInput.Describe), seen.Rejects.Select(DecodedInput.Describe));
        Assert.Equal(loaded.Counts.Records, seen.Records.Count);
    }

    private static Witness Inspect(ReadPlan plan, byte[] bytes, long offset)
    {
        var witness = new Witness();
        var interpreter = new Interpreter(plan.Options.Limits);
        var goal = new TreeGoal(plan.Layout, plan.Records, interpreter, witness);
        var inspection = new Inspection(
            plan.Layout,
            plan.Records,
            plan.Options,
            interpreter,
            goal,
            plan.Target.WantedFields
        );
        inspection.Run(new MemoryInput(bytes), new RecordSelection { StartOffset = offset }, witness);
        return witness;
    }

    private sealed class Witness : ITreeView, IInspectionReport
    {
        public List<(long Index, long Offset)> Records { get; } = [];

        public List<Reject> Rejects { get; } = [];

        public bool RepeatsNodes => false;

        public void AddDamage(FoundDamage damage)
        {
            Rejects.Add(damage.Reject);
            damage.ShowFields(new BlankView());
        }

        public void AddUnshownValue(DataException failure) { }

        public void AddBadPayload(DataException failure) { }

        public void NoteRenumbering(string arrayName, long ownIndex, int newIndex) =>
            Assert.Fail("No records are kept.");

        public void Open(TreeEntry entry) => Leaf(entry);

        public void Leaf(TreeEntry entry)
        {
            if (entry.IsRecord)
            {
                Records.Add((entry.Place!.Value.Index, entry.Range!.Value.Start));
            }
        }

        public void Close(TreeEntry entry, bool isWhole) { }
    }
}

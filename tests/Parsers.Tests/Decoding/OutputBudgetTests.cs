using Ingest.Parsers.Decoding;
using Ingest.Parsers.Framing;
using Ingest.Parsers.Inputs;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Rows;

namespace Ingest.Parsers.Tests.Decoding;

/// <summary>A decoder stops when its rows are full, and goes on from there with nothing lost or doubled.</summary>
public sealed class OutputBudgetTests
{
    private const int UsualBytes = 1 << 20;

    /// <summary>A record of two bytes gives a row of 2 kB, or a reject if its divisor is zero.</summary>
    private static readonly string Wide = $$$"""
        seq: [{id: records, type: record, repeat: eos}]
        types:
          record:
            seq: [{id: sync, contents: [0xaa]}, {id: divisor, type: u1}]
            instances:
              share: {value: 100 / divisor}
              note: {value: '"{{{new string('x', 2000)}}}"'}
        """;

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Portions_stay_small_and_add_up_to_the_input(bool forcesInterpreter)
    {
        var plan = Loaded.PlanOf(Wide, new ReadOptions { ForcesInterpreter = forcesInterpreter, SkipsJunk = true });
        byte[] good = [0xaa, 5];
        byte[] bytes =
        [
            .. Repeat(good, 6000),
            1,
            2,
            3,
            .. Repeat([0xaa, 0], 5000),
            .. Repeat(good, 3000),
            4,
            .. Repeat(good, 1000),
        ];
        var reader = plan.Readers.Open(new MemoryInput(bytes), isComplete: true);
        var decoder = new Decoders(plan.Read);
        var batch = new FramedBatch();
        var rows = new RowBatch(plan.Tables, UsualBytes);
        var counts = default(DecodeCounts);
        List<long> offsets = [];

        while (reader.ReadBatch(batch, bytes.Length))
        {
            Checkpoint? from = null;
            do
            {
                rows.Clear();
                (var more, from) = decoder.Batches.DecodeUntilFull(batch, from, sourceId: 1, rows);
                Assert.InRange(rows.HeldBytes, 0, 4 * UsualBytes);
                counts += more;
                offsets.AddRange(CopyRows.Read(plan.Tables.Single(), rows).Select(row => (long)row["_offset"]!));
                offsets.AddRange(rows.Rejects.Select(reject => reject.Key.Offset));
            } while (from is not null);
        }

        Assert.Equal(new DecodeCounts(10_000, 20_000, 10_000, 4), counts);
        Assert.Equal(bytes.Index().Where(at => at.Item == 0xaa).Select(at => (long)at.Index), offsets.Order());
    }

    [Fact]
    public void Rest_of_a_message_with_too_many_rejects_is_one_reject_that_names_the_limit()
    {
        const int Limit = WholeInputDecoder.MaxRejects;
        const string Layout = "seq: [{id: records, type: u1, repeat: eos}]";
        var plan = Loaded.PlanOf(Layout, new ReadOptions(), MappingOptions.ForMessages());
        var refused = Enumerable.Range(1, Limit + 50).ToDictionary(at => new RecordKey(1, 9, at), _ => "no");
        var decoder = new Decoders(plan.Read) { Refusals = refused };
        var rows = plan.CreateRows();

        var counts = decoder.Messages.Decode(new byte[Limit + 51], sourceId: 1, offset: 9, attachment: [], rows);

        Assert.Equal(new DecodeCounts(1, 1, Limit + 50, 0), counts);
        var rest = rows.Rejects[^1];
        Assert.Equal((Limit + 1, 50, RejectKind.Limit), (rest.Key.Position, rest.Data.Length, rest.Kind));
        Assert.Contains($"limit of {Limit} rejects", rest.Reason);
    }

    [Fact]
    public void Buffers_shrink_when_the_tables_take_turns_at_filling_a_batch()
    {
        var rows = new RowBatch(new Table[20], UsualBytes);

        foreach (var table in rows.Tables)
        {
            table.Buffer.Append(UsualBytes);
            rows.Clear();
        }

        Assert.InRange(rows.Tables.Sum(table => table.Buffer.Capacity), UsualBytes, 3 * UsualBytes);
    }

    private static IEnumerable<byte> Repeat(byte[] record, int count) =>
        Enumerable.Repeat(record, count).SelectMany(bytes => bytes);
}

using Ingest.Formats.Layouts;
using Ingest.Parsers.Decoding;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Inputs;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Rows;

namespace Ingest.Parsers.Tests.Readers.Blocks;

public sealed class BlockTests
{
    private const string Items = "{id: items, type: item, repeat: eos, -records: true}";
    private const string Item = "item: {seq: [{id: x, type: u1, valid: {max: 100}}]}";
    private const string Packed = "{id: len_body, type: u1}, {id: body, size: len_body, type: body, process: zlib}";

    public static TheoryData<bool> BothDecoders => [false, true];

    [Theory]
    [MemberData(nameof(BothDecoders))]
    public void Bad_record_is_rejected_alone_and_the_block_has_a_row(bool isInterpreted)
    {
        var layout = Blocks("{id: gain, type: u1}, {id: len_body, type: u1}, {id: body, size: len_body, type: body}");

        var loaded = Load(layout, Loaded.Hex("07 02 0102  08 03 04ff06"), isInterpreted);

        Assert.Equal(["0 2 1", "0 3 2", "4 2 4", "4 4 6"], loaded.Rows("items"));
        Assert.Equal(["0 7", "4 8"], loaded.Rows("blocks"));
        Assert.Equal(new RecordKey(7, 4, 3), Assert.Single(loaded.Rejects).Key);
        Assert.Equal(new DecodeCounts(4, 8, 1, 0), loaded.Input.Counts);
        Assert.Equal(isInterpreted, loaded.Plan.InterpreterReason is not null);
    }

    [Theory]
    [MemberData(nameof(BothDecoders))]
    public void Counted_records_may_lie_between_other_fields_of_a_block_with_no_size(bool isInterpreted)
    {
        const string Layout = """
            seq: [{id: packets, type: packet, repeat: eos}]
            types:
              packet:
                seq:
                  - {id: first, type: u1}
                  - {id: num_messages, type: u1}
                  - id: messages
                    type: message(first + _index)
                    repeat: expr
                    repeat-expr: num_messages
                    -records: true
                  - {id: last, type: u1}
              message:
                params: [{id: number, type: u2}]
                seq: [{id: len_body, type: u1}, {id: body, size: len_body, type: body, -prefix: false}]
                instances: {sequence: {value: number}, last: {value: _parent.last}}
              body: {seq: [{id: x, type: u1, valid: {max: 9}}]}
            """;

        var loaded = Load(Layout, Loaded.Hex("0a 03 0101 01ff 020300 63  0d 00 64  0d 01 0104 65"), isInterpreted);

        Assert.Equal(["0 2 1 10 99", "0 6 3 12 99", "13 2 4 13 101"], loaded.Rows("messages"));
        Assert.Equal(["0 10 99", "10 13 100", "13 13 101"], loaded.Rows("packets"));
        Assert.Equal("01FF", Convert.ToHexString(Assert.Single(loaded.Rejects).Data));
    }

    [Theory]
    [MemberData(nameof(BothDecoders))]
    public void Records_are_reached_through_switches_and_repeats_and_keep_apart(bool isInterpreted)
    {
        var layout = $$$"""
            seq: [{id: blocks, type: block, repeat: eos}]
            types:
              block: {seq: [{id: num_parts, type: u1}, {id: parts, type: part, repeat: expr, repeat-expr: num_parts}]}
              part:
                seq:
                  - {id: kind, type: u1}
                  - {id: len_body, type: u1}
                  - {id: body, size: len_body, type: {switch-on: kind, cases: {0: body, 1: masked} } }
              masked: {seq: [{id: inner, size-eos: true, type: body, process: xor(0xff)}]}
              body: {seq: [{{{Items}}}]}
              {{{Item}}}
            """;

        var loaded = Load(layout, Loaded.Hex("04 0102fefd 0901aa 0101fc 000104"), isInterpreted);

        Assert.Equal(["0 0 1", "0 1 2", "0 2 3", "0 16 4"], loaded.Rows("items"));
        Assert.Equal(["blocks", "blocks_parts", "items"], loaded.Plan.Tables.Select(table => table.Name));
    }

    [Theory]
    [InlineData("04 02 010200", 0, 1, "")]
    [InlineData("05 02 0102ffff", 0, 2, "")]
    [InlineData("04 02 010207", 1, 0, "follow the last record of their block")]
    [InlineData("03 03 0102", 0, 0, "ends before the last of its records")]
    public void Count_that_does_not_fit_its_block_is_reported(string hex, int rejected, int skipped, string reason)
    {
        var layout = Blocks(
            "{id: len_body, type: u1}, {id: body, size: len_body, type: body}",
            "{id: num_items, type: u1}, {id: items, type: item, repeat: expr, repeat-expr: num_items, -records: true}"
        );

        var loaded = new Loaded(layout, hex);

        Assert.Equal(["0 2 1", "0 3 2"], loaded.Rows("items"));
        Assert.Equal((rejected, skipped), (loaded.Input.Counts.RejectedBytes, loaded.Input.Counts.SkippedBytes));
        Assert.Contains(reason, loaded.Rejects.SingleOrDefault()?.Reason ?? "");
    }

    [Fact]
    public void Block_that_inflates_too_far_is_one_reject_that_names_the_limit()
    {
        var options = new ReadOptions { Limits = Limits.Default with { MaxInflatedBytes = 1000 } };
        var large = Pack(new byte[1001]);

        var loaded = new Loaded(Blocks(Packed), [.. Pack([1]), .. large, .. Pack([2])], options);

        var reject = Assert.Single(loaded.Rejects);
        Assert.Equal((RejectKind.Limit, large.Length), (reject.Kind, reject.ByteCount));
        Assert.Contains(nameof(Limits.MaxInflatedBytes), reject.Reason);
        Assert.Equal(2, loaded.Input.Counts.Records);
    }

    [Fact]
    public void Rejects_of_a_compressed_block_count_for_their_share_of_its_bytes()
    {
        var block = Pack([.. new byte[750], .. Enumerable.Repeat((byte)0xff, 1), .. new byte[249]]);

        var loaded = new Loaded(Blocks(Packed), block);

        Assert.Equal(new DecodeCounts(999, block.Length - 1, 1, 0), loaded.Input.Counts);
        Assert.Equal(750, Assert.Single(loaded.Rejects).Key.Position);
    }

    [Fact]
    public void Block_of_nothing_but_bad_records_gives_a_bounded_number_of_rejects()
    {
        var layout = Blocks("{id: len_body, type: u2}, {id: body, size: len_body, type: body}");

        var loaded = new Loaded(layout, [0x75, 0x30, .. Enumerable.Repeat((byte)0xff, 30_000)]);

        Assert.InRange(loaded.Rejects.Count, 2, 20_000);
        Assert.Contains("limit of 10000 rejects", loaded.Rejects[^1].Reason);
        Assert.Equal(30_000, loaded.Input.Counts.RejectedBytes);
    }

    [Fact]
    public void Records_stay_in_step_across_a_block_that_reaches_the_limit_on_rejects()
    {
        var layout = Blocks(
            "{id: len_body, type: u2}, {id: body, size: len_body, type: body}",
            "{id: items, type: u2, valid: {max: 0x200}, repeat: eos, -records: true, -spans-blocks: true}"
        );

        var loaded = new Loaded(layout, [0xc3, 0x51, .. Enumerable.Repeat((byte)0xff, 50_001), 0, 3, 0, 1, 2]);

        Assert.Equal(["50003 3 258"], loaded.Rows("items"));
        Assert.InRange(loaded.Rejects.Count, 2, 20_000);
    }

    [Fact]
    public void Records_with_no_checks_are_not_guessed_at_after_a_lost_block()
    {
        var layout = Blocks(Packed, "{id: items, type: u2, repeat: eos, -records: true, -spans-blocks: true}");
        var lost = Pack([2, 0, 3, 0]);
        lost[^1] ^= 1;

        var loaded = new Loaded(layout, [.. Pack([0, 1, 0]), .. lost, .. Pack([4, 0, 5])]);

        Assert.Equal(["0 0 1"], loaded.Rows("items"));
        Assert.Equal([1, lost.Length, 3], loaded.Rejects.Select(reject => reject.ByteCount));
    }

    [Fact]
    public void Damaged_length_that_points_past_the_last_block_hides_no_record()
    {
        const string Spanning = "{id: items, type: sized, repeat: eos, -records: true, -spans-blocks: true}";
        const string Sized = "sized: {seq: [{contents: SYNC}, {id: len_body, type: u1}, {id: body, size: len_body}]}";
        var stream = Loaded.Hex("53594e43 01 0a  53594e43 f0 0b  53594e43 01 0c  53594e43 01 0d");

        var loaded = new Loaded(
            $"{Blocks(Packed, Spanning)}\n  {Sized}",
            [.. Pack(stream[..14]), .. Pack(stream[14..])]
        );

        Assert.Equal(3, loaded.Input.Counts.Records);
        Assert.Equal(new RecordKey(7, 0, 6), Assert.Single(loaded.Rejects).Key);
    }

    [Theory]
    [MemberData(nameof(BothDecoders))]
    public void Keys_in_a_message_of_many_blocks_are_distinct_and_in_order(bool spans)
    {
        var log = new BlockLog(seed: 3, recordCount: 200, spans);
        var plan = TablePlan.Create(LayoutLoader.Parse(BlockLog.Layout(spans)), new(), MappingOptions.ForMessages());
        var rows = plan.CreateRows();

        var counts = new Decoders(plan.Read).Messages.Decode(log.Bytes, sourceId: 1, offset: 42, [], rows);

        var records = CopyRows.Read(plan.Tables.Single(table => table.Name == "records"), rows);
        var blocks = CopyRows.Read(plan.Tables.Single(table => table.Name == "blocks"), rows);
        var positions = records.ConvertAll(row => (long)row["_position"]!);
        Assert.Equal(200, counts.Records);
        Assert.Equal(positions.Distinct().Order(), positions);
        Assert.All(records, row => Assert.Equal(42L, row["_offset"]));
        Assert.Equal(
            records.Select(row => row["base"]),
            positions.Select(position => blocks.Last(block => (long)block["_position"]! < position)["mark_time"])
        );
    }

    [Fact]
    public void Observer_sees_each_batch_and_no_byte_that_was_read_ahead()
    {
        var log = new BlockLog(seed: 5, recordCount: 9000, spans: true, maxBlockBytes: 3000);
        var bytes = log.Bytes;
        bytes[log.Blocks[20].Offset] = 0;
        var plan = TablePlan.Create(LayoutLoader.Parse(BlockLog.Layout(spans: true)), new());
        var seen = new List<byte>();
        var reader = plan.Readers.Open(new MemoryInput(bytes), observer: part => seen.AddRange(part));

        foreach (var batch in reader.ReadBatches(targetBytes: 20_000, TestContext.Current.CancellationToken))
        {
            Assert.Equal(batch.End.Offset - BlockLog.HeaderBytes, seen.Count);
        }

        Assert.Equal(bytes[BlockLog.HeaderBytes..], seen.ToArray());
    }

    [Theory]
    [InlineData(
        "{id: items, type: item, repeat: eos, -spans-blocks: true}",
        "needs 'repeat: eos' and '-records: true'"
    )]
    [InlineData(Items + ", {id: more, type: item, repeat: eos, -records: true}", "one record stream")]
    [InlineData(Items + ", {id: rest, size: items.size}", "read one at a time")]
    [InlineData("{id: items, size: _index + 1, repeat: eos, -records: true, -spans-blocks: true}", "no '_index'")]
    public void Layout_that_blocks_cannot_serve_is_refused(string body, string reason) =>
        Assert.Contains(reason, Assert.Throws<DiagnosticException>(() => Loaded.PlanOf(Blocks(Packed, body))).Message);

    private static string Blocks(string block, string body = Items) =>
        $$"""
            seq: [{id: blocks, type: block, repeat: eos}]
            types:
              block: {seq: [{{block}}]}
              body: {seq: [{{body}}]}
              {{Item}}
            """;

    private static Loaded Load(string layout, byte[] bytes, bool isInterpreted) =>
        new(layout, bytes, new ReadOptions { ForcesInterpreter = isInterpreted });

    private static byte[] Pack(byte[] content)
    {
        var packed = Compressed.Zlib(content);
        return [(byte)packed.Length, .. packed];
    }
}

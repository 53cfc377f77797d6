using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Planning;

namespace Ingest.Parsers.Tests.Readers.Blocks;

/// <summary>What a check costs when it fails: one of the block, or one of a record in it.</summary>
public sealed class BlockCheckTests
{
    private const string Counted = """
        {id: num_items, type: u1}, {id: items, type: item, repeat: expr, repeat-expr: num_items, -records: true}
        """;

    private const string FixedItem = "{id: x, type: u1, valid: {max: 100}}";
    private const string SizedItem = FixedItem + ", {id: len_note, type: u1}, {size: len_note}";

    public static TheoryData<bool> BothDecoders => [false, true];

    [Theory]
    [MemberData(nameof(BothDecoders))]
    public void Sum_may_stand_before_the_content_that_it_covers(bool isInterpreted)
    {
        const string Block = """
            {contents: BK}, {id: sum, type: u1, -checksum: {algorithm: xor8, from: body, to: body}},
            {id: body, size: 4, type: body}
            """;

        var loaded = Load(Block, FixedItem, "424b 01 02010200  424b 00 02030400  424b 01 02050600", isInterpreted);

        Assert.Equal(["0 4 1", "0 5 2", "14 4 5", "14 5 6"], loaded.Rows("items"));
        Assert.Equal(RejectKind.Checksum, Assert.Single(loaded.Rejects).Kind);
    }

    [Theory]
    [MemberData(nameof(BothDecoders))]
    public void Sum_that_ends_with_the_records_leaves_out_the_filler(bool isInterpreted)
    {
        const string Sum = "{id: sum, type: u1, -checksum: {algorithm: xor8, from: num_items, to: items}}";

        var loaded = Load(
            "{id: body, size: 5, type: body}",
            FixedItem,
            "01 020102 ff",
            isInterpreted,
            $"{Sum}, {Counted}"
        );

        Assert.Equal(["0 2 1", "0 3 2"], loaded.Rows("items"));
        Assert.Empty(loaded.Rejects);
    }

    [Fact]
    public void Filler_is_skipped_after_a_bad_record_too()
    {
        var loaded = Load("{id: body, size: 6, type: body}", FixedItem, "03 01ff03 0000", isInterpreted: false);

        Assert.Equal(["0 1 1", "0 3 3"], loaded.Rows("items"));
        Assert.Equal((1, 2), (loaded.Input.Counts.RejectedBytes, loaded.Input.Counts.SkippedBytes));
    }

    [Theory]
    [InlineData(false, "", FixedItem, "03 01ff03  01 04")]
    [InlineData(true, "", FixedItem, "03 01ff03  01 04")]
    [InlineData(false, "{contents: BK}, ", SizedItem, "424b 03 0100 ff0109 0300  424b 01 0400")]
    [InlineData(true, "{contents: BK}, ", SizedItem, "424b 03 0100 ff0109 0300  424b 01 0400")]
    public void Bad_record_in_a_block_with_no_size_is_lost_alone(
        bool isInterpreted,
        string sync,
        string item,
        string hex
    )
    {
        var loaded = Load(sync + "{id: body, type: body}", item, hex, isInterpreted);

        Assert.Equal(["1", "3", "4"], loaded.Rows("items").Select(row => row.Split(' ')[2]));
        Assert.Equal(0xff, Assert.Single(loaded.Rejects).Data[0]);
    }

    [Theory]
    [InlineData("", "14 53594e4300 5858585801 5858585802 53594e4303", "0 0|3 3")]
    [InlineData(", {id: len_note, type: u1}, {size: len_note}", "12 53594e430000 585858580100 53594e430200", "0 0")]
    public void No_record_gets_a_false_index_after_damage(string more, string hex, string expected)
    {
        var layout = $$"""
            seq: [{id: blocks, type: block, repeat: eos}]
            types:
              block: {seq: [{id: len_body, type: u1}, {id: body, size: len_body, type: body}]}
              body: {seq: [{id: items, type: item(_index), repeat: eos, -records: true}]}
              item:
                params: [{id: place, type: u4}]
                seq: [{contents: SYNC}, {id: x, type: u1}{{more}}]
                instances: {number: {value: place} }
            """;

        var loaded = new Loaded(layout, hex);

        Assert.Equal(expected.Split('|'), loaded.Rows("items").Select(row => row.Split(' ', 3)[2]));
        Assert.Single(loaded.Rejects);
    }

    private static Loaded Load(string block, string item, string hex, bool isInterpreted, string body = Counted)
    {
        var layout = $$"""
            seq: [{id: blocks, type: block, repeat: eos}]
            types:
              block: {seq: [{{block.ReplaceLineEndings(" ")}}]}
              body: {seq: [{{body}}]}
              item: {seq: [{{item}}]}
            """;
        return new Loaded(layout, Loaded.Hex(hex), new ReadOptions { ForcesInterpreter = isInterpreted });
    }
}

using Ingest.Parsers.Framing;
using Ingest.Parsers.Inputs;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Planning;

namespace Ingest.Parsers.Tests.Framing;

public sealed class StreamingTests
{
    private const string Item = "\ntypes: {item: {seq: [{id: x, type: u2}]}}";
    private const string Counted =
        "seq: [{id: n, type: u1}, {id: items, type: item, repeat: expr, repeat-expr: n}, {id: total, type: u1}]" + Item;

    [Theory]
    [InlineData(Counted, "02 0005 0006 0b", "0 2 11")]
    [InlineData(
        "seq: [{id: n, type: u1}, {id: items, type: item, repeat: until, repeat-until: _.x == 6}, {id: "
            + "total, type: u1}]"
            + Item,
        "02 0005 0006 0b",
        "0 2 11"
    )]
    [InlineData(
        "seq: [{id: n, type: u1}, {id: items, type: item, repeat: until, repeat-until: "
            + "_io.size - _io.pos == 1}, {id: total, type: u1}]"
            + Item,
        "02 0005 0006 0b",
        "0 2 11"
    )]
    [InlineData(
        "seq: [{id: at, type: u1}]\ninstances: {items: {pos: at, type: item, repeat: eos}}" + Item,
        "01 0005 0006",
        "0 1"
    )]
    [InlineData(
        """
            seq: [{id: n, type: u1}, {id: body, type: body, size: _io.size - 2}, {id: total, type: u1}]
            types:
              body: {seq: [{id: items, type: item, repeat: eos, -records: true}]}
              item: {seq: [{id: x, type: u2}]}
            """,
        "02 0005 0006 0b",
        "0 2 11"
    )]
    public void Footers_counts_end_marks_and_offsets_stream_in_the_compiled_decoder(
        string layout,
        string hex,
        string header
    )
    {
        var loaded = new Loaded(layout, hex);

        Assert.Null(loaded.Plan.InterpreterReason);
        Assert.Equal(["1 5", "3 6"], loaded.Rows("items"));
        Assert.Equal([header], loaded.Rows("header"));
        Assert.Empty(loaded.Rejects);
    }

    [Theory]
    [InlineData("03 0005 0006", "5+0", "promises 3 records")]
    [InlineData("02 0005 0006", "5+0", "bad footer")]
    [InlineData("02 0005 0006 0b ffff", "6+2", "follow the last field")]
    public void Wrong_end_is_a_reject_and_the_records_load(string hex, string range, string reason)
    {
        var loaded = new Loaded(Counted, hex);

        Assert.Equal(["1 5", "3 6"], loaded.Rows("items"));
        Assert.Equal([range], loaded.Ranges);
        Assert.Contains(reason, loaded.Rejects[0].Reason);
    }

    [Fact]
    public void Footer_checksum_covers_the_streamed_records()
    {
        const string layout =
            "seq: [{id: n, type: u1}, {id: items, type: item, repeat: expr, repeat-expr: n}, {id: sum, type: "
            + "u1, -checksum: {algorithm: sum8}}]"
            + Item;

        Assert.Empty(new Loaded(layout, "02 0005 0006 0d").Rejects);
        Assert.Equal(RejectKind.Checksum, Assert.Single(new Loaded(layout, "02 0005 0007 0d").Rejects).Kind);
    }

    [Fact]
    public void Records_that_use_the_previous_record_load_in_the_interpreter()
    {
        var loaded = new Loaded(
            """
            seq: [{id: items, type: item(_index), repeat: eos}]
            types:
              item:
                params: [{id: i, type: s4}]
                seq: [{id: step, type: u2}]
                instances: {total: {value: 'i == 0 ? step : _parent.items[i - 1].total.as<s8> + step'}}
            """,
            "0005 0006 0007 00"
        );

        Assert.Equal(["0 5 5", "2 6 11", "4 7 18"], loaded.Rows("items"));
        Assert.Equal(["6+1"], loaded.Ranges);
        Assert.Contains("'total'", loaded.Plan.InterpreterReason);
    }

    [Fact]
    public void Records_that_point_into_the_input_load_and_a_wild_pointer_rejects_only_its_record()
    {
        var loaded = new Loaded(
            """
            seq: [{id: items, type: item, repeat: expr, repeat-expr: 3}]
            types: {item: {seq: [{id: at, type: u1}], instances: {name: {pos: at, type: strz}}}}
            """,
            "06 70 03  686900 796f00"
        );

        Assert.Equal(["0 6 yo", "2 3 hi"], loaded.Rows("items"));
        Assert.Equal(["1+1"], loaded.Ranges);
        Assert.True(loaded.Plan.Read.NeedsRandomAccess);
    }

    [Fact]
    public void Records_inside_a_processed_field_load()
    {
        var loaded = new Loaded(
            """
            seq: [{id: n, type: u1}, {id: body, type: body, size-eos: true, process: xor(0xff)}]
            types:
              body: {seq: [{id: items, type: item, repeat: eos, -records: true}]}
              item: {seq: [{id: x, type: u2}]}
            """,
            "02 fffa fff9"
        );

        Assert.Equal(["1 5", "3 6"], loaded.Rows("items"));
        Assert.Equal(2, loaded.Input.Counts.Records);
    }

    [Fact]
    public void Growing_input_gives_its_whole_records_and_waits_for_the_rest()
    {
        var plan = Loaded.PlanOf("seq: [{id: v, type: u2}, {id: items, type: item, repeat: eos}]" + Item);
        var reader = plan.Readers.Open(new MemoryInput(Loaded.Hex("0001 0005 0006 00")), isComplete: false);
        var batch = new FramedBatch();

        Assert.Equal(
            ReaderState.Waiting,
            plan.Readers.Open(new MemoryInput(Loaded.Hex("00")), isComplete: false).State
        );
        Assert.Equal(ReaderState.Reading, reader.State);
        Assert.True(reader.ReadBatch(batch, 1000));
        Assert.Equal((2, 6, 0), (batch.FrameCount, batch.End.Offset, batch.Rejects.Count));
        Assert.False(reader.ReadBatch(batch, 1000));
        Assert.Equal(ReaderState.Waiting, reader.State);
    }

    [Fact]
    public void Record_that_takes_no_bytes_is_an_error_and_no_endless_loop()
    {
        var loaded = new Loaded(
            "seq: [{id: n, type: u1}, {id: items, type: item, repeat: eos}]\n"
                + "types: {item: {seq: [{id: x, size: _root.n}]}}",
            "00 0102"
        );

        Assert.Contains("takes no bytes", Assert.Single(loaded.Rejects).Reason);
    }

    [Theory]
    [InlineData(
        "{id: n, type: u1}, {id: x, size: n}",
        "00 09 010203040506070809 00",
        "1+10",
        nameof(Limits.MaxRecordBytes)
    )]
    [InlineData(
        "{id: n, type: u1}, {id: x, type: bits, size: 1}",
        "00 00 09 00 00 00",
        "2+2",
        nameof(Limits.MaxElements)
    )]
    public void Record_past_a_limit_is_rejected_and_its_neighbours_load(
        string seq,
        string hex,
        string range,
        string remedy
    )
    {
        var bits = seq.Contains("bits")
            ? ", bits: {seq: [{id: b, type: b1, repeat: expr, repeat-expr: _parent.n}]}"
            : "";
        var loaded = new Loaded(
            $"seq: [{{id: items, type: item, repeat: eos}}]\ntypes: {{item: {{seq: [{seq}]}}{bits}}}",
            hex,
            new ReadOptions { Limits = Limits.Default with { MaxRecordBytes = 8, MaxElements = 4 } }
        );

        Assert.Equal(2, loaded.Input.Counts.Records);
        Assert.Equal([range], loaded.Ranges);
        Assert.Equal(RejectKind.Limit, loaded.Rejects[0].Kind);
        Assert.Contains(remedy, loaded.Rejects[0].Reason);
    }
}
